// Equilibration: row and column scales that bring the entries of a Jacobian near 1. If |J| is
// symmetric, it stays so.
#pragma once

#include <lqp/jacobian/linearization.hpp>
#include <numeric>

namespace lqp::detail {

/// Scaling by a power of two causes no rounding error.
template <class Scalar>
Scalar nearest_power_of_two(Scalar value) {
  return std::ldexp(Scalar(1), std::ilogb(value * Scalar(1.4142)));
}

bool is_fixed(const auto& space, Index i) { return space.hull(i).lower == space.hull(i).upper; }

/// Ruiz's equilibration. `largest(scale, out)` gives the largest entry of each row and column under
/// these scales, or returns false.
template <class Vector>
void equilibrate(const auto& context, int passes, Vector& scale, Vector& sizes, auto largest) {
  using Real = typename Vector::Scalar;
  using Scalar = typename std::remove_cvref_t<decltype(context)>::Scalar;
  for (int pass = 0; pass < passes && largest(scale, sizes); ++pass) {
    for (Real& size : sizes) size = std::isnormal(size) ? size : 1;
    scale.array() /= sizes.array().sqrt();
    const Real worst = sizes.size() > 0 ? std::max(sizes.maxCoeff(), 1 / sizes.minCoeff()) : 1;
    if (context.space.largest(Scalar(worst)) < Scalar(1.5) || context.halted()) return;
  }
}

template <class Scalar>
class Scales {
  using Vector = VectorOf<Double<Scalar>>;

 public:
  /// Whether the diagonal is positive and bounds the other entries, so that it gives the scales.
  bool by_diagonal = false;

  auto rows() const { return both_.head(n_); }
  auto columns() const { return both_.tail(n_); }

  /// Costs nothing while J stays the same.
  void fit(const ErasedContext<Scalar>& context, const Linearization<Scalar>& j) {
    if (std::exchange(version_, j.version) == j.version && n_ == context.space.size()) return;
    n_ = context.space.size();
    both_.setZero(2 * n_);
    for_each(j, [&](int i, int k, double value) { both_[i] += i == k ? value : 0; });
    // Differences give no column for a fixed unknown, and no method needs its row.
    const double largest = both_.template lpNorm<Eigen::Infinity>();
    for (Index i = 0; i < n_; ++i)
      both_[i] = is_fixed(context.space, i) && !(both_[i] > 0) ? largest : both_[i];
    by_diagonal = (rows().array() > 0).all();
    both_.tail(n_) = both_.head(n_) = rows().cwiseSqrt().cwiseInverse();
    component_.resize(2 * n_);
    std::iota(component_.begin(), component_.end(), 0);
    for_each(j, [&](int i, int k, double value) {
      by_diagonal &=
          both_[i] * std::abs(value) * both_[k] < dominance || is_fixed(context.space, i);
      const int a = root(i), b = root(int(n_) + k);
      component_[std::max(a, b)] = std::min(a, b);
    });
    for (int& label : component_) label = component_[label];
    if (by_diagonal) return;
    auto& [version, fitted] = context.ledger.last_scales;
    if (version == j.version && std::ssize(fitted) == 2 * n_)
      return void(both_ = Eigen::Map<const Vector>(fitted.data(), 2 * n_));
    fit_logarithms(context, j);
    version = context.halted() ? 0 : j.version;
    fitted.assign(both_.begin(), both_.end());
  }

  /// J fixes the scales only up to one factor, the level, for each connected component of its
  /// bipartite graph. Sets it to the largest scaled entry of `of_rows` (in the units of F) and
  /// `of_columns` (in those of x).
  void find_levels(const auto& of_rows, const auto& of_columns) {
    levels_.setZero(2 * n_);
    for (Index i = 0; i < n_; ++i) {
      double &of_row = levels_[component_[i]], &of_column = levels_[component_[n_ + i]];
      of_row = std::max(of_row, double(std::abs(of_rows[i])) * both_[i]);
      of_column = std::max(of_column, double(std::abs(of_columns[i])) / both_[n_ + i]);
    }
  }
  /// The sizes of Fᵢ and xᵢ that those levels imply.
  double level_of_row(Index i) const { return levels_[component_[i]] / both_[i]; }
  double level_of_column(Index i) const { return levels_[component_[n_ + i]] * both_[n_ + i]; }

 private:
  static constexpr double dominance = 30;
  struct Entry {
    int row, column;
    double size;
  };

  /// Visits the nonzeros; of a large dense matrix, only a sample of its diagonals.
  void for_each(const Linearization<Scalar>& j, auto visit) const {
    const auto take = [&](Index i, Index k, Scalar value) {
      if (value != 0) visit(int(i), int(k), double(value));
    };
    if (!j.dense || n_ < 200 || is_mostly_zero(*j.dense)) return j.for_each(take);
    for (Index i = 0; i < n_; ++i) {
      take(i, i, (*j.dense)(i, i) + (j.slopes.size() > 0 ? j.slopes[i] : 0));
      for (Index distance = 1; distance < n_; distance += 2 * distance + 1) {
        take(i, (i + distance) % n_, (*j.dense)(i, (i + distance) % n_));
        take(i, (i + n_ - distance) % n_, (*j.dense)(i, (i + n_ - distance) % n_));
      }
    }
  }

  int root(int k) {
    while (component_[k] != k) k = component_[k] = component_[component_[k]];
    return k;
  }

  /// Curtis and Reid's scaling: minimises Σ (log |Jᵢⱼ| + rᵢ + cⱼ)² roughly, by conjugate gradients.
  /// A few passes of Ruiz's equilibration then bound the entries.
  void fit_logarithms(const ErasedContext<Scalar>& context, const Linearization<Scalar>& j) {
    entries_.clear();
    for_each(j, [&](int i, int k, double value) {
      entries_.push_back({i, int(n_) + k, std::abs(value)});
    });
    both_.setZero();
    counts_ = residual_ = product_ = both_;
    for (const auto& [i, k, size] : entries_) {
      const double logarithm = std::log(size);
      residual_[i] -= logarithm, residual_[k] -= logarithm;
      ++counts_[i], ++counts_[k];
    }
    counts_ = counts_.cwiseMax(1);
    direction_ = residual_.cwiseQuotient(counts_);
    double left = direction_.dot(residual_);
    for (int step = 0; step < 30 && left > 0.01 * double(n_) && !context.halted(); ++step) {
      product_.setZero();
      for (const auto& [i, k, size] : entries_) {
        const double change = direction_[i] + direction_[k];
        product_[i] += change, product_[k] += change;
      }
      const double length = left / direction_.dot(product_);
      both_ += length * direction_;
      residual_ -= length * product_;
      const double before = std::exchange(left, residual_.cwiseQuotient(counts_).dot(residual_));
      direction_ = residual_.cwiseQuotient(counts_) + left / before * direction_;
    }
    both_ = both_.array().exp();
    equilibrate(context, 4, both_, product_, [&](const Vector& scale, Vector& largest) {
      largest.setZero();
      for (const auto& [i, k, size] : entries_) {
        largest[i] = std::max(largest[i], size * (scale[i] * scale[k]));
        largest[k] = std::max(largest[k], size * (scale[i] * scale[k]));
      }
      return true;
    });
  }

  Index n_ = 0;
  std::uint64_t version_ = 0;
  /// Each has n entries for the rows, and then n for the columns.
  Vector both_, levels_, counts_, residual_, direction_, product_;
  std::vector<int> component_;
  std::vector<Entry> entries_;
};

}  // namespace lqp::detail
