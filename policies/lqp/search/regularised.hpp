// Adds a multiple of the identity to Newton's matrix wherever the inner search fails, and lets it
// fade as steps succeed. With `convexifies` it also asks for positive curvature along the
// direction, which steers away from saddle points: the inertia-free test of N.-Y. Chiang and V. M.
// Zavala, 2016.
#pragma once

#include <lqp/search/natural.hpp>

namespace lqp::search {

template <class Inner = Armijo>
struct Regularised {
  using Axis = axis::Search;
  static constexpr auto name =
      std::is_same_v<Inner, Natural> ? "regularised-natural" : "regularised";

  Inner inner{};
  double first_weight = 1e-4;
  double relief = 0.3;
  int attempts = 6;
  double least_pace = 0;
  int convexifies = 0;

  static constexpr auto parameters() {
    return describe(
        Parameter{"first_weight", &Regularised::first_weight, Range::above(0),
                  "the regularisation after a first failure"},
        Parameter{"relief", &Regularised::relief, Range::from(0, 1),
                  "the factor on the weight after an easy step"},
        Parameter{"attempts", &Regularised::attempts, Range::from(1), "weights to try in one step"},
        Parameter{"least_pace", &Regularised::least_pace, Range::from(0, 1),
                  "the mean step length at which it stops"},
        Parameter{"convexifies", &Regularised::convexifies, Range::closed(0, 1),
                  "1 refuses a direction of negative curvature, or one that the bounds block"});
  }
  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.inner);
  }

  template <class Scalar>
  struct State {
    detail::StateOf<Inner, Scalar> inner{};
    Scalar weight = 0, pace = 1;
  };

  template <class Scalar>
  bool find(auto& it, State<Scalar>& s) const {
    const auto searches = [&](auto&... state) { return inner.find(it, state...); };
    for (int k = 0; k < attempts && s.pace >= least_pace && !it.context().halted(); ++k) {
      it.weight = s.weight;
      if (it.direct() && is_promising(it, k) && detail::with_state(s.inner, searches)) {
        if (s.weight > 0) it.context().record("regularisation", s.weight);
        s.weight *= Scalar(factor_after(double(it.length)));
        if (s.weight < 1e-12) s.weight = 0;
        s.pace += (it.length - s.pace) / 5;
        return true;
      }
      if (it.is_lagging()) break;
      s.weight = std::max(10 * s.weight, std::min(Scalar(first_weight), it.merit));
    }
    return false;
  }

 private:
  /// The factor on the weight after a step of this length. `relief` = 0 always resets the weight.
  double factor_after(double length) const {
    return length > 0.5 || relief == 0 ? relief : length > 0.2 ? 1 : 2;
  }

  /// Rejects negative curvature. A step that the bounds cut very short is rejected only in the
  /// first three attempts, since more regularisation may not lengthen it.
  bool is_promising(auto& it, int attempt) const {
    return convexifies == 0 || (it.curvature >= 0 && (it.reach > 0.01 || attempt > 2));
  }
};

}  // namespace lqp::search
