// The corrector of A. Bnouhachem, M. A. Noor, A. Massaq and Z. Sheng, "A note on LQP method for
// nonlinear complementarity problems", Advanced Modeling and Optimization 14(1), 2012.
#pragma once

#include <lqp/corrector/fixed_tau.hpp>

namespace lqp::corrector {

/// x⁺ = ρx + (1 − ρ)P[x − γτ*(x − x̄(α))], with τ* = (‖x − x̄‖² + Ψ(α)) / (2‖x − x̄‖²)
struct TauStep {
  using Axis = axis::Corrector;
  static constexpr auto name = "tau-step";
  static constexpr bool ends_with_advance = true;

  double rho = 0.1;
  double gamma = 1.98;

  static constexpr auto parameters() {
    return describe(Parameter{"rho", &TauStep::rho, Range::open(0, 1), "share of the old iterate"},
                    Parameter{"gamma", &TauStep::gamma, Range::from(1, 2), "relaxation factor"});
  }

  template <class Iteration, class Scalar = typename Iteration::Scalar>
  void correct(Iteration& it) const {
    const Trial<Scalar>& at = it.trial(it.alpha);
    // τ* ≥ ½ in exact arithmetic (4.6).
    const Scalar tau =
        at.psi > 0 && at.squared_step > 0 ? (1 + at.psi / at.squared_step) / 2 : Scalar(0.5);
    it.record("tau", tau);
    detail::step_towards_trial(it, rho, static_cast<Scalar>(gamma) * tau);
  }
};

}  // namespace lqp::corrector
