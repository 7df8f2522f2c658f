#pragma once

#include <lqp/problem/domain/any_set.hpp>

namespace lqp::set {

/// Ax = b, for a dense A whose rows may depend on each other.
template <class Real>
class AffineSetOf {
  using Vector = VectorOf<Real>;

 public:
  /// Gram and Schmidt's method, twice for each row.
  AffineSetOf(const MatrixOf<Real>& a, const Vector& b)
      : basis_(a.cols(), a.rows()), levels_(a.rows()) {
    if (a.rows() != b.size() || !a.allFinite() || !b.allFinite())
      detail::refuse("an affine set needs finite data, and an entry of b for each row of A");
    Index rank = 0;
    for (Index i = 0; i < a.rows(); ++i) {
      Vector row = a.row(i).transpose();
      const Real length = row.norm();
      Real level = b[i];
      for (int pass = 0; pass < 2; ++pass) {
        const Vector along = basis_.leftCols(rank).transpose() * row;
        row -= basis_.leftCols(rank) * along;
        level -= along.dot(levels_.head(rank));
      }
      if (const Real left = row.norm(); left > 1e-11 * length) {
        basis_.col(rank) = row / left;
        levels_[rank++] = level / left;
      } else if (std::abs(level) > 1e-9 * (std::abs(b[i]) + length * levels_.head(rank).norm())) {
        detail::refuse("the affine set is empty: row ", i, " contradicts those before it");
      }
    }
    basis_.conservativeResize(Eigen::NoChange, rank);
    levels_.conservativeResize(rank);
  }

  Index size() const { return basis_.rows(); }
  void project(VectorRefOf<Real> x) const {
    x -= basis_ * Vector(basis_.transpose() * x - levels_);
  }

  MatrixOf<Real> derivative(ConstVectorRefOf<Real> z) const { return derivative_parts(z).dense(); }
  DiagonalPlusLowRank<Real> derivative_parts(ConstVectorRefOf<Real> z) const {
    return {Vector::Ones(z.size()), basis_, Vector::Constant(levels_.size(), -1)};
  }

  void add_conic(ConicForm::Arguments v, ConicForm& into) const {
    for (Index k = 0; k < levels_.size(); ++k) into.add_row(v, basis_.col(k), levels_[k], true);
  }

 private:
  /// Orthonormal columns; the set is basis_ᵀx = levels_.
  MatrixOf<Real> basis_;
  Vector levels_;
};

/// A template, so that only a program that uses it compiles it.
using AffineSet = AffineSetOf<double>;

}  // namespace lqp::set
