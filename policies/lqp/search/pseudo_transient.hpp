// Pseudo-transient continuation, after C. T. Kelley and D. E. Keyes, 1998. With the weight w, a
// step is an implicit Euler step of length 1/w for x′ = −F(x): in an economy, prices that follow
// excess demand. That passes where Newton's matrix is nearly singular. w vanishes with the merit's
// square.
#pragma once

#include <lqp/search/armijo.hpp>

namespace lqp::search {

struct PseudoTransient {
  using Axis = axis::Search;
  static constexpr auto name = "pseudo-transient";

  Armijo inner{.shortest = 2e-3};
  double inertia = 0.3;

  static constexpr auto parameters() {
    return describe(Parameter{"inertia", &PseudoTransient::inertia, Range::from(0),
                              "the first weight: the reciprocal of the step in time"});
  }
  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.inner);
  }

  template <class Scalar>
  struct State {
    Armijo::State<Scalar> inner{};
    /// The weight, as a share of the first.
    Scalar share = 1;
  };

  template <class Scalar>
  bool find(auto& it, State<Scalar>& s) const {
    s.share = std::min(s.share, it.merit * it.merit / 3);
    it.weight = s.share > Scalar(1e-10) ? Scalar(inertia) * s.share : 0;
    if (!inner.find(it, s.inner)) return false;
    it.context().record("regularisation", it.weight);
    if (it.length == 1 && it.reached < it.merit) s.share /= 2;
    if (it.length < Scalar(0.3)) s.share = std::clamp(3 * s.share, Scalar(1) / 3, Scalar(3));
    return true;
  }
};

}  // namespace lqp::search
