#pragma once

#include <lqp/driver/certificate.hpp>
#include <lqp/problem/affine_inequality.hpp>

namespace lqp::detail {

/// Whether Σ weightᵢ·(aᵢx − sideᵢ) < 0 for all x within the bounds, where a positive weight takes
/// the low side of its row. Then no x meets those rows. Rounding the data can make a feasible
/// problem slightly infeasible, so that needs a margin, of at most `tolerance` for each row.
template <class Scalar>
bool proves_clash(const AffineInequality<Scalar>& p, const ExactPoint<Scalar>& at,
                  const Scalar* weights, Scalar tolerance = default_tolerance<Scalar>) {
  const Index n = p.size();
  const Scalar* const inverse = at.scales + n;
  Scalar level = 0, margin = 0, *const slopes = at.scratch, *const sizes = at.scratch + n;
  for (Index j = 0; j < n; ++j) {
    level = std::max(level, std::abs(p.q[j]) * inverse[j]);
    slopes[j] = sizes[j] = 0;
  }
  FarkasSum<Scalar> sum;
  for (Index i = n; i < p.constraints(); ++i) {
    if (weights[i] == 0) continue;
    Scalar norm = 0;
    for (Index j = 0; j < n; ++j) {
      slopes[j] += weights[i] * p.row(i)[j];
      sizes[j] += std::abs(weights[i] * p.row(i)[j]);
      norm = std::max(norm, std::abs(p.row(i)[j]) * inverse[j]);
    }
    sum.add_constant(-weights[i] * (weights[i] > 0 ? p.low[i] : p.high[i]));
    margin += std::abs(weights[i]) * std::min(16 * epsilon<Scalar> * level * norm, tolerance);
  }
  for (Index j = 0; j < n; ++j) sum.add_unknown(slopes[j], sizes[j], p[j]);
  return sum.is_negative(margin);
}

/// The column of a row that has one entry, and so is a bound; else −1.
template <class Scalar>
Index only_entry(const AffineInequality<Scalar>& p, Index constraint) {
  const auto is_entry = [](Scalar a) { return a != 0; };
  const Scalar *const row = p.row(constraint), *const end = row + p.size(),
                      *const entry = std::find_if(row, end, is_entry);
  return entry == end || std::any_of(entry + 1, end, is_entry) ? -1 : entry - row;
}

/// After `proves_clash`: lets such rows take up what is left of the slopes. False if none does.
template <class Scalar>
bool add_bounding_rows(const AffineInequality<Scalar>& p, const ExactPoint<Scalar>& at,
                       Scalar* weights) {
  bool has_added = false;
  for (Index i = p.size(); i < p.constraints(); ++i) {
    const Index j = only_entry(p, i);
    if (j < 0 || at.scratch[j] == 0) continue;
    const Scalar weight = weights[i] - at.scratch[j] / p.row(i)[j];
    if (std::isinf(weight > 0 ? p.low[i] : p.high[i])) continue;
    weights[i] = weight, at.scratch[j] = 0;
    has_added = true;
  }
  return has_added;
}

}  // namespace lqp::detail
