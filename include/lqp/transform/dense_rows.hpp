#pragma once

#include <lqp/linalg/dense/lines.hpp>
#include <lqp/problem/linear_rows.hpp>
#include <lqp/problem/terms.hpp>

namespace lqp::detail {

/// The terms of a problem as one dense matrix with two sides, if all are linear constraints.
template <class Real>
class DenseRows {
 public:
  Index count = 0, entries = 0;

  /// Counts the rows and their entries. False if there is a term of another kind.
  bool survey(const std::vector<Term>& terms, Index unknowns) {
    count = entries = 0;
    for (const auto& [function, map] : terms) {
      const auto [low, high] = function->sides();
      if (!low || !map.is_matrix() || map.cols() != unknowns || !low->fits(map.rows()) ||
          !high->fits(map.rows()))
        return false;
      count += map.rows(), entries += map.entries();
    }
    return true;
  }

  /// After `survey`. Nothing if no number lies between the sides of a row.
  std::optional<LinearRows> view(const std::vector<Term>& terms) {
    LinearRows rows{.count = count};
    for (const Term& term : terms) rows.revision = std::max(rows.revision, term.map.revision());
    if (count == 0) return rows;
    rows.values = terms.size() == 1 && terms[0].map.dense() ? terms[0].map.dense()->data()
                                                            : stack(terms, rows.revision);
    sides_.resize(2 * count);
    Real *const low = sides_.data(), *const high = low + count;
    for (Index k = 0; const Term& term : terms) {
      const auto [lower, upper] = term.function->sides();
      lower->copy_to(low + k, term.map.rows()), upper->copy_to(high + k, term.map.rows());
      k += term.map.rows();
    }
    bool is_valid = true;
    const Index n = terms[0].map.cols();
    const auto excludes_zero = [=]<class P>(P /*kind*/, Index k) {
      return !(P::load(low + k) <= 0 && P::load(high + k) >= 0);
    };
    for_each_where<Real>(0, count, excludes_zero, [&](Index k) {
      is_valid &= holds_a_number(low[k], high[k]);
      const Real gap = std::max(low[k], -high[k]), *const row = rows.values + k * n;
      if (gap < largest_rounding && std::all_of(row, row + n, [](Real a) { return a == 0; }) &&
          is_rounding_beside(gap, low, 2 * count))
        low[k] = std::min(low[k], Real(0)), high[k] = std::max(high[k], Real(0));
    });
    rows.low = low, rows.high = high;
    return is_valid ? std::optional(rows) : std::nullopt;
  }

 private:
  const Real* stack(const std::vector<Term>& terms, std::uint64_t revision) {
    if (std::exchange(revision_, revision) == revision) return columns_.data();
    columns_.setZero(terms[0].map.cols(), count);
    for (Index k = 0; const Term& term : terms) {
      for (Index i = 0; i < term.map.rows(); ++i, ++k)
        term.map.for_each_in_row(i, [&](Index j, Real value) { columns_(j, k) += value; });
    }
    return columns_.data();
  }

  /// Aᵀ; and the low sides, followed by the high ones.
  MatrixOf<Real> columns_;
  VectorOf<Real> sides_;
  std::uint64_t revision_ = 0;
};

}  // namespace lqp::detail
