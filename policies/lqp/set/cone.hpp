#pragma once

#include <lqp/problem/domain/any_set.hpp>

namespace lqp::set {

/// The second-order cone ‖(x₁, x₂, …)‖₂ ≤ mu·x₀ with x₀ ≥ 0, as in Coulomb's friction.
template <class Real>
struct ConeOf {
  using Vector = VectorOf<Real>;
  using Matrix = MatrixOf<Real>;
  using VectorRef = VectorRefOf<Real>;
  using ConstVectorRef = ConstVectorRefOf<Real>;

  double mu = 1;

  void project(VectorRef x) const {
    if (!(mu >= 0 && mu < infinity)) detail::refuse("the mu of a cone is ", mu);
    auto tangent = x.tail(x.size() - 1);
    const double length = tangent.norm();
    if (mu * length <= -x[0]) return void(x.setZero());
    if (length <= mu * x[0]) return;
    x[0] = (x[0] + mu * length) / (1 + mu * mu);
    tangent *= mu * x[0] / length;
  }

  Matrix derivative(ConstVectorRef z) const { return derivative_parts(z).dense(); }
  DiagonalPlusLowRank<Real> derivative_parts(ConstVectorRef z) const {
    const Index n = z.size();
    const double length = z.tail(n - 1).norm();
    if (mu * length <= -z[0]) return {Vector::Zero(n)};
    if (length < mu * z[0]) return {Vector::Ones(n)};
    // Along the edge of the cone, and along its radius.
    Matrix v(n, 2);
    v.col(1) = z / std::max(length, detail::tiny<double>);
    v.col(0) = mu * v.col(1);
    v.row(0) << 1, 0;
    const double across = mu * (z[0] + mu * length) / std::max(length, detail::tiny<double>);
    Vector diagonal = Vector::Constant(n, across);
    diagonal[0] = 0;
    return {diagonal / (1 + mu * mu), v, Vector{{1, -across}} / (1 + mu * mu)};
  }

  void add_conic(ConicForm::Arguments v, ConicForm& into) const {
    if (mu > 0) return into.add_cone(v[0].times(mu), v.subspan(1));
    into.add_bounds(v[0], 0, infinity);
    into.add_ball(v.subspan(1), 0);
  }
  /// The polar cone, mu·‖(v₁, v₂, …)‖ ≤ −v₀.
  void add_conjugate(ConicForm::Arguments v, ConicForm& into) const {
    mu > 0 ? into.add_cone(v[0].times(-1 / mu), v.subspan(1)) : into.add_bounds(v[0], -infinity, 0);
  }
};

/// A template, so that only a program that uses it compiles it.
using Cone = ConeOf<double>;

}  // namespace lqp::set
