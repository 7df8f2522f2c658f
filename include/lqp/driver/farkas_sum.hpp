#pragma once

#include <lqp/problem/space/space.hpp>

namespace lqp::detail {

/// The recession cone of an interval.
template <class Scalar>
Interval<Scalar> recession(Interval<Scalar> box) {
  return {std::isinf(box.lower) ? box.lower : 0, std::isinf(box.upper) ? box.upper : 0};
}

/// The highest value of an affine function on a box, with the size of its terms.
template <class Scalar>
struct FarkasSum {
  /// The value, its terms, and the number of reasons why there is no proof.
  std::array<Scalar, 3> totals{};

  void add_constant(Scalar value) { totals[0] += value, totals[1] += std::abs(value); }
  /// A slope within the rounding error of its own terms, which add up to `size`, counts as zero.
  void add_unknown(Scalar slope, Scalar size, Interval<Scalar> box) {
    Scalar x = slope > 0 ? box.upper : box.lower;
    if (std::isinf(x)) {
      totals[2] += std::abs(slope) > rounding * size;
      x = box.project(0);
    }
    totals[0] += slope * x, totals[1] += size * std::abs(x);
  }
  bool is_negative(Scalar margin) const {
    return totals[2] == 0 &&
           totals[0] + margin < -(std::sqrt(epsilon<Scalar>) / 100 + rounding) * totals[1];
  }

  static constexpr Scalar rounding = 500 * epsilon<Scalar>;
};

}  // namespace lqp::detail
