// The derivatives of a small dense quadratic program in the usual case: the active constraints are
// independent and strictly complementary, and P is positive definite. Two Cholesky factors then
// serve, with none of the search for kinks and null spaces that `Sensitivity` makes.
#pragma once

#include <Eigen/Cholesky>
#include <lqp/problem/affine_inequality.hpp>
#include <lqp/sensitivity.hpp>

namespace lqp::detail {

class RegularProgram {
  using Indices = std::vector<Index>;

 public:
  /// P is the symmetric part of the problem's matrix.
  RegularProgram(const AffineInequality<double>& p, const Result& solution)
      : n_(p.size()), a_(p.a, p.size(), p.rows), sides_(p.size()) {
    const Eigen::Map<const Matrix, 0, Eigen::OuterStride<>> given(p.matrix.values, n_, n_,
                                                                  p.matrix.stride);
    p_ = (given + given.transpose()) / 2;
    is_regular_ = solution.solved() && (p_.diagonal().array() > 0).all() && examine(p, solution);
  }

  /// If not, nothing else may be called.
  bool is_regular() const { return is_regular_; }

  /// As in `Sensitivity`, but every part must be given.
  SolutionChange linear(const DataChange& change) const {
    Vector dx = Vector::Zero(n_);
    for (Index j = 0; j < n_; ++j) {
      if (sides_[j] != 0) dx[j] = (sides_[j] > 0 ? change.lower : change.upper)[j];
    }
    const auto [x, y] = solve(-change.f - p_ * dx, -change.rows - a_.transpose() * dx);
    return {dx + x, -y};
  }

  DataChange backward(const SolutionChange& gradient) const {
    const auto [x, y] = solve(gradient.x, -gradient.multipliers);
    const Vector by_bound = gradient.x - p_ * x - a_ * y;
    return {-x, (sides_.array() > 0).select(by_bound, 0), (sides_.array() < 0).select(by_bound, 0),
            -y};
  }

 private:
  /// The least reciprocal condition number of a factorised matrix; and the least slack or
  /// multiplier, relative to the solution, both in the norm of P's diagonal.
  static constexpr double margin = 1e-6;

  bool examine(const AffineInequality<double>& p, const Result& r) {
    const Vector d = p_.diagonal().cwiseSqrt(), forces = r.f - a_ * r.multipliers;
    inverse_scales_ = d.cwiseInverse();
    const double least = margin * std::max(r.x.cwiseProduct(d).lpNorm<Eigen::Infinity>(),
                                           r.f.cwiseQuotient(d).lpNorm<Eigen::Infinity>());
    for (Index j = 0; j < n_; ++j) {
      const double slack = std::min(r.x[j] - p.low[j], p.high[j] - r.x[j]) * d[j];
      sides_[j] = slack > least ? 0 : forces[j] >= 0 ? 1 : -1;
      if (sides_[j] == 0) {
        free_.push_back(j);
      } else if (r.x[j] != (sides_[j] > 0 ? p.low : p.high)[j] ||
                 (p.low[j] < p.high[j] && std::abs(forces[j]) <= least * d[j])) {
        return false;
      }
    }
    Vector gaps = a_.transpose() * r.x;
    for (Index i = 0; i < p.rows; ++i) {
      const auto [low, high] = p[n_ + i];
      const double norm = a_.col(i).cwiseProduct(inverse_scales_).norm(), y = r.multipliers[i];
      if (low == high || std::abs(y) * norm > least) {
        active_.push_back(i);
        gaps[i] -= y > 0 ? low : high;
      } else if (y != 0 || !(std::min(gaps[i] - low, high - gaps[i]) > least * norm)) {
        return false;
      }
    }
    if (!factor()) return false;
    // The margins mean something only if the point is far more accurate.
    const auto [dx, dy] = solve(forces, gaps);
    return dx.cwiseProduct(d).norm() + (a_ * dy).cwiseQuotient(d).norm() < least / 100;
  }

  bool factor() {
    if (free_.empty() || active_.size() > free_.size()) return false;
    const Vector scales = inverse_scales_(free_);
    curvature_.compute(scales.asDiagonal() * Matrix(p_(free_, free_)) * scales.asDiagonal());
    if (curvature_.info() != Eigen::Success || !(curvature_.rcond() > margin)) return false;
    if (active_.empty()) return true;
    rows_ = scales.asDiagonal() * Matrix(a_(free_, active_));
    curvature_.matrixL().solveInPlace(rows_);
    row_scales_ = rows_.colwise().norm().cwiseInverse();
    rows_ *= row_scales_.asDiagonal();
    schur_.compute(rows_.transpose() * rows_);
    return schur_.info() == Eigen::Success && schur_.rcond() > margin;
  }

  /// Px + Aᵀy = f in the free unknowns and Ax = g in the active rows, with zeros elsewhere.
  std::pair<Vector, Vector> solve(const Vector& f, const Vector& g) const {
    Vector x = Vector::Zero(n_), y = Vector::Zero(g.size());
    Vector part = f.cwiseProduct(inverse_scales_)(free_);
    curvature_.matrixL().solveInPlace(part);
    if (!active_.empty()) {
      const Vector weights =
          schur_.solve(Vector(rows_.transpose() * part - row_scales_.cwiseProduct(g(active_))));
      part -= rows_ * weights;
      y(active_) = weights.cwiseProduct(row_scales_);
    }
    curvature_.matrixU().solveInPlace(part);
    x(free_) = part;
    return {x.cwiseProduct(inverse_scales_), y};
  }

  Index n_;
  /// Aᵀ.
  Eigen::Map<const Matrix> a_;
  /// `rows_` is L⁻¹Aᵀ for the active rows and the free unknowns, with columns of length 1.
  Matrix p_, rows_;
  /// `sides_` is 1 on the lower bound, −1 on the upper, and 0 inside.
  Vector sides_, inverse_scales_, row_scales_;
  Indices free_, active_;
  Eigen::LLT<Matrix> curvature_, schur_;
  bool is_regular_ = false;
};

}  // namespace lqp::detail
