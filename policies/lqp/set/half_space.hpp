#pragma once

#include <lqp/problem/domain/any_set.hpp>

namespace lqp::set {

/// normalᵀx ≤ offset
template <class Real>
struct HalfSpaceOf {
  VectorOf<Real> normal;
  double offset = 0;

  Index size() const { return normal.size(); }

  void project(VectorRefOf<Real> x) const {
    const double length = normal.squaredNorm();
    if (!std::isnormal(length) || !(offset > -infinity))
      throw std::invalid_argument(
          "a half-space needs a finite normal that is not zero, and an offset");
    x -= std::max(normal.dot(x) - offset, 0.0) / length * normal;
  }

  MatrixOf<Real> derivative(ConstVectorRefOf<Real> z) const { return derivative_parts(z).dense(); }
  DiagonalPlusLowRank<Real> derivative_parts(ConstVectorRefOf<Real> z) const {
    const VectorOf<Real> ones = VectorOf<Real>::Ones(z.size());
    if (normal.dot(z) <= offset) return {ones};
    return {ones, normal.normalized(), VectorOf<Real>::Constant(1, -1)};
  }

  void add_conic(ConicForm::Arguments v, ConicForm& into) const {
    if (offset < infinity) into.add_row(v, normal, offset, false);
  }
};

/// A template, so that only a program that uses it compiles it.
using HalfSpace = HalfSpaceOf<double>;

}  // namespace lqp::set
