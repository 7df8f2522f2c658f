#pragma once

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>
#include <lqp/linear/band_lu.hpp>
#include <memory>

namespace lqp::detail {

template <class Scalar>
SparseView<Scalar> view_columns(const Eigen::SparseMatrix<Scalar>& m) {
  return {m.valuePtr(), m.outerIndexPtr(), m.innerIndexPtr(), m.rows(), false};
}

/// Signs for the rows that make the matrix symmetric, as they do a KKT system; or nothing.
template <class Scalar>
VectorOf<Scalar> symmetrising_signs(const Eigen::SparseMatrix<Scalar>& m) {
  using Entry = typename Eigen::SparseMatrix<Scalar>::InnerIterator;
  const Eigen::SparseMatrix<Scalar> mirror = m.transpose();
  VectorOf<Scalar> signs = VectorOf<Scalar>::Zero(m.rows());
  std::vector<Index> waiting;
  for (Index root = 0; root < m.rows(); ++root) {
    if (signs[root] != 0) continue;
    signs[root] = 1;
    for (waiting.push_back(root); !waiting.empty();) {
      const Index j = waiting.back();
      waiting.pop_back();
      Entry a(m, j), b(mirror, j);
      for (; a && b && a.index() == b.index(); ++a, ++b) {
        if (std::abs(std::abs(a.value()) - std::abs(b.value())) >
            100 * epsilon<Scalar> * std::abs(a.value()))
          return {};
        if (a.value() == 0) continue;
        const Scalar sign = (a.value() > 0) == (b.value() > 0) ? signs[j] : -signs[j];
        if (signs[a.index()] == -sign) return {};
        if (signs[a.index()] == 0) waiting.push_back(a.index());
        signs[a.index()] = sign;
      }
      if (a || b) return {};
    }
  }
  return signs;
}

/// The cheapest factorisation that fits the matrix. Each analyses the pattern once.
template <class Scalar>
class SparseFactors {
  using Sparse = Eigen::SparseMatrix<Scalar>;
  using Vector = VectorOf<Scalar>;

 public:
  void new_pattern(const Sparse& jacobian) {
    half_width_ = BandLu<Scalar>::half_width(view_columns(jacobian));
    ldlt_.reset();
    lu_.reset();
  }

  void new_values(const Sparse& jacobian) {
    signs_ = banded() ? Vector() : symmetrising_signs(jacobian);
    pivoting_ = !banded() && signs_.size() == 0;
  }

  bool pivoting() const { return pivoting_; }
  /// For when the factors without pivoting have proved too inaccurate.
  void use_pivoting() { pivoting_ = true; }

  /// May overwrite the values of `a`.
  bool factor(Sparse& a) {
    if (pivoting_) return factor_with(lu_, a);
    if (banded()) return band_.factor(view_columns(a), half_width_);
    for (Index p = 0; p < a.nonZeros(); ++p) a.valuePtr()[p] *= signs_[a.innerIndexPtr()[p]];
    return factor_with(ldlt_, a);
  }

  void solve(const Vector& rhs, Vector& out) {
    if (pivoting_) {
      out = lu_->solve(rhs);
    } else if (banded()) {
      band_.solve_in_place(out = rhs);
    } else {
      signed_ = signs_.cwiseProduct(rhs);
      out = ldlt_->solve(signed_);
    }
  }

 private:
  bool banded() const { return half_width_ <= BandLu<Scalar>::widest; }

  template <class Solver>
  static bool factor_with(std::unique_ptr<Solver>& solver, const Sparse& a) {
    if (!solver) {
      solver = std::make_unique<Solver>();
      solver->analyzePattern(a);
    }
    solver->factorize(a);
    return solver->info() == Eigen::Success;
  }

  Index half_width_ = 0;
  bool pivoting_ = false;
  Vector signs_, signed_;
  BandLu<Scalar> band_;
  /// A monotone matrix that signs make symmetric is quasi-definite, so any order of pivots works.
  std::unique_ptr<Eigen::SimplicialLDLT<Sparse>> ldlt_;
  std::unique_ptr<Eigen::SparseLU<Sparse>> lu_;
};

}  // namespace lqp::detail
