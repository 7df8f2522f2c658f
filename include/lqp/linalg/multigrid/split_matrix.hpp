#pragma once

#include <algorithm>
#include <lqp/support/types.hpp>
#include <vector>

namespace lqp::detail {

/// Compressed rows, with the diagonal stored separately. The entries of row i before middles[i] are
/// in the lower triangle, and the rest in the upper.
template <class Scalar>
struct SplitMatrix {
  VectorOf<Scalar> diagonal;
  std::vector<int> starts{0}, middles, columns;
  std::vector<Scalar> values;
  /// No entry couples rows [0, cuts[0]) with rows [cuts[0], cuts[1]), so two threads can sweep
  /// them. The remaining rows are the separator.
  std::array<int, 2> cuts{0, 0};

  Index size() const { return diagonal.size(); }
  /// The cost of a pass, in entries; the overhead of a row is about six.
  double work() const { return double(values.size()) + 6 * double(size()); }
  int part_of(int row) const { return int(row >= cuts[0]) + int(row >= cuts[1]); }
  /// Whether row i has an entry in column i + side, for a side of ±1.
  bool has_adjacent(int i, int side) const {
    const int p = side > 0 ? middles[i] : middles[i] - 1;
    return p >= starts[i] && p < starts[i + 1] && columns[p] == i + side;
  }

  void reserve(Index rows, Index entries) {
    diagonal.setZero(rows);
    starts.reserve(rows + 1);
    middles.reserve(rows);
    columns.reserve(entries);
    values.reserve(entries);
  }

  /// For entries that were added in order.
  void end_row() {
    const auto first = columns.begin() + starts.back();
    middles.push_back(
        int(std::lower_bound(first, columns.end(), int(middles.size())) - columns.begin()));
    starts.push_back(int(columns.size()));
  }

  /// Moves the entries left of the diagonal to the front of a row, with the nearest on each side
  /// next to the middle. Sweeps need no more order than that.
  void split_row(int i) {
    const int begin = starts[i], end = starts[i + 1];
    const auto swap = [&](int p, int q) {
      std::swap(columns[p], columns[q]);
      std::swap(values[p], values[q]);
    };
    int middle = begin;
    while (middle < end && columns[middle] < i) ++middle;
    const int* const all = columns.data();
    if (std::any_of(all + middle, all + end, [i](int j) { return j < i; })) {
      // Branch-free, since the test is unpredictable.
      for (int p = middle; p < end; ++p) {
        swap(p, middle);
        middle += columns[middle] < i;
      }
    }
    if (middle > begin) swap(middle - 1, int(std::max_element(all + begin, all + middle) - all));
    if (middle < end) swap(middle, int(std::min_element(all + middle, all + end) - all));
    middles[i] = middle;
  }

  /// The mean of min(|row sum|/diagonal, 1), with 0 for a singleton row. If it is small the
  /// constant vector is nearly null, and sweeps need coarse levels.
  double smooth_share() const {
    double total = 0;
    for (Index i = 0; i < size(); ++i) {
      Scalar sum = starts[i] < starts[i + 1] ? diagonal[i] : 0;
      for (int p = starts[i]; p < starts[i + 1]; ++p) sum += values[p];
      total += std::abs(sum) < diagonal[i] ? double(std::abs(sum) / diagonal[i]) : 1;
    }
    return total / double(size());
  }
};

}  // namespace lqp::detail
