#pragma once

#include <lqp/problem/domain/any_set.hpp>

namespace lqp::set {

/// ‖x − centre‖₂ ≤ radius; an empty centre is the origin.
template <class Real>
struct BallOf {
  using Vector = VectorOf<Real>;
  using Matrix = MatrixOf<Real>;
  using VectorRef = VectorRefOf<Real>;
  using ConstVectorRef = ConstVectorRefOf<Real>;

  double radius = 1;
  Vector centre{};

  Index size() const { return centre.size() > 0 ? centre.size() : -1; }

  void project(VectorRef x) const {
    if (!(radius >= 0) || !centre.allFinite())
      throw std::invalid_argument("a ball needs a finite centre and a radius from 0");
    const Vector away = from_centre(x);
    if (const double length = away.norm(); length > radius) x = (x - away) + radius / length * away;
  }

  Matrix derivative(ConstVectorRef z) const { return derivative_parts(z).dense(); }
  DiagonalPlusLowRank<Real> derivative_parts(ConstVectorRef z) const {
    const Vector away = from_centre(z);
    const double length = away.norm();
    if (length <= radius) return {Vector::Ones(z.size())};
    return {Vector::Constant(z.size(), radius / length), away / length,
            Vector::Constant(1, -radius / length)};
  }

  void add_conic(ConicForm::Arguments v, ConicForm& into) const {
    std::vector<ConicForm::Argument> away(v.begin(), v.end());
    for (Index i = 0; i < centre.size(); ++i) away[i].offset -= centre[i];
    into.add_ball(away, radius);
  }
  /// centreᵀv + radius·‖v‖
  void add_conjugate(ConicForm::Arguments v, ConicForm& into) const {
    for (Index i = 0; i < centre.size(); ++i) into.add_quadratic(v[i], centre[i]);
    into.add_norm(v, radius);
  }

 private:
  Vector from_centre(ConstVectorRef x) const {
    return centre.size() > 0 ? Vector(x - centre) : Vector(x);
  }
};

/// A template, so that only a program that uses it compiles it.
using Ball = BallOf<double>;

}  // namespace lqp::set
