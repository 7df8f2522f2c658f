// The rule of the 2012 paper: β ← 0.8β/r while r > η, and β ← 0.7β/r after a step with r ≤ 0.5.
#pragma once

#include <lqp/beta/shrink_only.hpp>

namespace lqp::beta {

struct SelfAdaptive {
  using Axis = axis::Beta;
  static constexpr auto name = "self-adaptive";

  double beta0 = 1;
  double eta = 0.9;

  static constexpr auto parameters() {
    return describe(Parameter{"beta0", &SelfAdaptive::beta0, Range::above(0), "first step size"},
                    Parameter{"eta", &SelfAdaptive::eta, Range::open(0, 1), "largest accepted r"});
  }

  bool accepts(const auto& it) const { return it.ratio <= eta; }
  auto retry(const auto& it) const { return detail::shrink(it, eta); }

  template <class Iteration, class Scalar = typename Iteration::Scalar>
  Scalar next(const Iteration& it) const {
    if (it.ratio > Scalar(0.5)) return it.beta;
    // r = 0 says only that F was constant along this step.
    return it.ratio > 0 ? it.beta * Scalar(0.7) / std::max(it.ratio, Scalar(1e-8)) : 10 * it.beta;
  }
};

}  // namespace lqp::beta
