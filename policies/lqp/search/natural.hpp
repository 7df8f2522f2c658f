// A line search that lets the merit rise, since Newton's step does not depend on how the rows are
// scaled and the merit does. If F is a gradient, it minimises the energy along the step, unless
// the nonmonotone form of Armijo's rule passes it. Otherwise a step passes by Armijo's rule, or by
// P. Deuflhard's natural monotonicity test, 2004.
#pragma once

#include <lqp/search/armijo.hpp>
#include <lqp/search/detail/energy_bracket.hpp>
#include <lqp/search/detail/model_error.hpp>

namespace lqp::search {

struct Natural {
  using Axis = axis::Search;
  static constexpr auto name = "natural";

  Armijo armijo{};
  double deviation = 0.5, stride = 0;

  static constexpr auto parameters() {
    return describe(
        Parameter{"deviation", &Natural::deviation, Range::from(0, 1),
                  "the share of a step by which F's curvature may move its end"},
        Parameter{"stride", &Natural::stride, Range::from(0),
                  "if not 0: the relative step down an energy that counts as progress"});
  }
  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.armijo);
  }

  template <class Scalar>
  struct State {
    Armijo::State<Scalar> armijo;
    detail::ModelError<Scalar> error;
  };

  template <class Scalar>
  bool find(auto& it, State<Scalar>& s) const {
    detail::EnergyBracket<Scalar> bracket;
    return armijo.find(it, s.armijo, [&](bool passes, Scalar& shorter) {
      if (it.reached <= Scalar(clear_fall) * it.merit) return true;
      // Along a curved valley, only full steps that climb its side make headway.
      if (passes && armijo.merits > 1) return true;
      if (!std::isfinite(it.reached) || !s.error.measure(it)) return passes;
      const Scalar stiffening = s.error.stiffening(it);
      if (std::isnan(stiffening))
        return passes ||
               (deviation > 0 && it.length >= armijo.shortest && s.error.deviation(it) < deviation);
      if (!bracket.accepts(it.length, stiffening)) {
        it.has_stiffened = true;
        shorter = bracket.next();
        return false;
      }
      if (stride > 0 &&
          it.space().norm(it.next().x - it.x()) > Scalar(stride) * it.space().norm(it.x()))
        it.note_progress();
      return true;
    });
  }

 private:
  /// A step that cuts the merit to this share needs no other test.
  static constexpr double clear_fall = 0.3;
};

}  // namespace lqp::search
