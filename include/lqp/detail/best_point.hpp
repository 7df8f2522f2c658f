#pragma once

#include <lqp/context.hpp>

namespace lqp::detail {

/// Remembers the point of least residual along a path, and copies it only when the path leaves it.
template <class Scalar>
class BestPoint {
 public:
  void reserve(Index size) { kept_.resize(size); }
  void reset() { kept_.residual = unbounded<Scalar>; }

  void pass(const Point<Scalar>& from, const Point<Scalar>& to) {
    if (from.residual < std::min(to.residual, kept_.residual)) kept_ = from;
  }

  bool beats(const Point<Scalar>& current) const { return kept_.residual < current.residual; }
  const Point<Scalar>& point() const { return kept_; }

 private:
  Point<Scalar> kept_;
};

/// Whether two evaluated points prove, beyond rounding, that F is not monotone.
template <class Scalar>
bool refute_monotonicity(const Space<Scalar>& space, const Point<Scalar>& a,
                         const Point<Scalar>& b) {
  if (!a.fresh || !b.fresh || !a.finite() || !b.finite()) return false;
  const auto [s_y, s_s, y_y, f_f] = space.template reduce<4>([&](auto at) {
    const auto s = at(a.x) - at(b.x), y = at(a.f) - at(b.f);
    return std::array{s * y, s * s, y * y, at(a.f) * at(a.f)};
  });
  const Scalar step = std::sqrt(s_s);
  return step > Scalar(1e-3) * (1 + a.magnitude) &&
         s_y < -Scalar(1e-3) * step * (std::sqrt(y_y) + std::sqrt(epsilon<Scalar> * f_f));
}

}  // namespace lqp::detail
