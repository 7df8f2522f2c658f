#pragma once

#include <cstdint>
#include <lqp/support/types.hpp>

namespace lqp::detail {

/// A view of the constraints low ≤ Ax ≤ high, with a dense A that lies row after row.
struct LinearRows {
  Index count = 0;
  const double *values = nullptr, *low = nullptr, *high = nullptr;
  /// Where the multipliers start; null for zeros.
  const double* multipliers = nullptr;
  /// Changes whenever A does.
  std::uint64_t revision = 0;
};

inline constexpr double largest_rounding = 1e-8;

/// An empty row has no scale of its own. Where 0 misses its sides by `gap`, that counts as rounding
/// if it would be beside most of the other sides, as in 0·x ≤ 0.3 − 0.1 − 0.2.
inline bool is_rounding_beside(double gap, const double* sides, Index count) {
  Index lead = 0;
  for (Index k = 0; k < count; ++k) {
    const double size = std::abs(sides[k]);
    if (size > gap && size < infinity) lead += gap <= 16 * epsilon<double> * size ? 1 : -1;
  }
  return lead > 0 && gap < largest_rounding;
}

}  // namespace lqp::detail
