#pragma once

#include <lqp/problem/domain/any_set.hpp>

namespace lqp::set {

/// x ≥ 0 with Σxᵢ = total
template <class Real>
struct SimplexOf {
  using Vector = VectorOf<Real>;
  using Matrix = MatrixOf<Real>;
  using VectorRef = VectorRefOf<Real>;
  using ConstVectorRef = ConstVectorRefOf<Real>;

  double total = 1;

  /// A share that has become zero could never grow again by multiplying.
  static constexpr double faintest = 1e-100;

  void project(VectorRef x) const {
    if (!(total >= 0 && total < infinity)) detail::refuse("the total of a simplex is ", total);
    if (x.minCoeff() >= 0 && std::abs(x.sum() - total) <= 4 * epsilon_of<double> * total) return;
    // Small differences between large entries decide, so the largest is taken off first.
    x.array() -= x.maxCoeff();
    x = (x.array() - level(x)).max(0);
  }

  Matrix derivative(ConstVectorRef z) const { return derivative_parts(z).dense(); }
  DiagonalPlusLowRank<Real> derivative_parts(ConstVectorRef z) const {
    const Vector shifted = z.array() - z.maxCoeff();
    const Vector used = (shifted.array() > level(shifted)).template cast<Real>();
    return {used, used.normalized(), Vector::Constant(1, -1)};
  }

  void tilt(VectorRef x, ConstVectorRef q) const {
    if (total == 0) return void(x.setZero());
    x = (x.array() / total).max(faintest).log() - q.array() / total;
    x = (x.array() - x.maxCoeff()).exp();
    x *= total / x.sum();
  }

  void add_conic(ConicForm::Arguments v, ConicForm& into) const {
    for (const auto& each : v) into.add_bounds(each, 0, total > 0 ? infinity : 0);
    if (total > 0) into.add_row(v, Vector::Ones(std::ssize(v)), total, true);
  }

 private:
  /// Michelot's method: the entries above the level add up to the total once it is taken off.
  double level(ConstVectorRef x) const {
    for (double level = -total;;) {
      const auto above = x.array() >= level;
      const double next = (above.select(x.array(), 0).sum() - total) / double(above.count());
      if (!(next > level)) return level;
      level = next;
    }
  }
};

/// A template, so that only a program that uses it compiles it.
using Simplex = SimplexOf<double>;

}  // namespace lqp::set
