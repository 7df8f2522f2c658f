// φ(a, b) = min(a, b). Its Newton step is the primal-dual active-set method: it guesses which
// unknowns rest on a bound, and solves for the others. Near a solution of an affine problem that is
// exact.
#pragma once

#include <lqp/reformulation/semismooth.hpp>

namespace lqp::reformulation {

struct Minimum : Semismooth<Minimum> {
  static constexpr auto name = "minimum";
  /// Projected, its iterates cycle on M = [1 2; 2 5] and q = (−1, −4).
  static constexpr bool leaves_box = true;
  static constexpr bool has_active_set = true;

  /// The proximal weight of every step, in units of ε.
  double least_weight = 1000;

  template <class Scalar>
  Dual<Scalar> operator()(Scalar a, Scalar b) const {
    return a < b ? Dual<Scalar>{a, 1, 0} : Dual<Scalar>{b, 0, 1};
  }
};

}  // namespace lqp::reformulation
