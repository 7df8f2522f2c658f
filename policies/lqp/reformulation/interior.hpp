// The primal-dual interior-point equations, with S. Mehrotra's predictor-corrector steps, 1992. A
// small proximal term around the current point keeps every system regular. The domain is a box, or
// a set that has a conic form.
#pragma once

#include <lqp/iteration/axes.hpp>
#include <lqp/reformulation/detail/affine_path.hpp>
#include <lqp/reformulation/detail/conic_path.hpp>
#include <lqp/reformulation/detail/nonlinear_path.hpp>
#include <lqp/reformulation/detail/one_of.hpp>
#include <lqp/support/parameter.hpp>

namespace lqp::reformulation {

struct Interior {
  using Axis = axis::Reformulation;
  static constexpr auto name = "interior";

  double proximal = 1e-13;
  double spread = 1;
  double tolerated_error = 1e-4;

  static constexpr auto parameters() {
    return describe(
        Parameter{"proximal", &Interior::proximal, Range::above(0), "weight of the proximal term"},
        Parameter{"tolerated_error", &Interior::tolerated_error, Range::from(0),
                  "relative error of a step that is not refined"},
        Parameter{"spread", &Interior::spread, Range::above(0),
                  "factor on the first slacks and multipliers"});
  }

  template <class Context>
  struct Equations
      : detail::OneOfEquations<Context, detail::AffinePath<Context>, detail::NonlinearPath<Context>,
                               detail::ConicPath<Context>> {
    void start(const Interior& policy, NewtonStep<Context>& it) {
      if (const AnySet* set = it.space().set()) {
        std::optional<ConicForm> form = set->conic_form(it.x().size());
        if (!form)
          detail::refuse(
              "the interior-point method needs a box, or a set that is made of bounds, linear "
              "equations and second-order cones");
        return this->template choose<2>().start(policy, std::move(*form));
      }
      it.context().structure().affine() ? this->template choose<0>().start(policy, it)
                                        : this->template choose<1>().start(policy, it);
    }
  };
};

}  // namespace lqp::reformulation
