#pragma once

#include <algorithm>
#include <lqp/types.hpp>
#include <vector>

namespace lqp::detail {

/// Compressed rows with the diagonal apart. Row i is left of it up to middles[i], then right of it.
template <class Scalar>
struct SplitMatrix {
  VectorOf<Scalar> diagonal;
  std::vector<int> starts{0}, middles, columns;
  std::vector<Scalar> values;
  /// No entry joins the rows before cuts[0] to those from there to cuts[1], so two threads can
  /// sweep them. The remaining rows separate the two.
  std::array<int, 2> cuts{0, 0};

  Index size() const { return diagonal.size(); }
  /// Of a pass, in entries; a row costs about as much as six.
  double work() const { return double(values.size()) + 6 * double(size()); }
  int part_of(int row) const { return int(row >= cuts[0]) + int(row >= cuts[1]); }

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

  /// Sorts these rows, and finds their middles.
  void sort_rows(int first, int last) {
    std::vector<std::pair<int, Scalar>> row;
    for (int i = first; i < last; ++i) {
      const int begin = starts[i], end = starts[i + 1];
      if (!std::is_sorted(columns.begin() + begin, columns.begin() + end)) {
        row.clear();
        for (int p = begin; p < end; ++p) row.emplace_back(columns[p], values[p]);
        if (end - begin > 32) {
          std::sort(row.begin(), row.end(), [](auto a, auto b) { return a.first < b.first; });
          for (int p = begin; p < end; ++p) std::tie(columns[p], values[p]) = row[p - begin];
        } else {
          place_by_rank(row, begin);
        }
      }
      middles[i] = begin;
      for (int p = begin; p < end; ++p) middles[i] += columns[p] < i;
    }
  }

  /// The mean of |row sum|/diagonal, each up to 1, and 0 for a row by itself; see `MatrixFacts`.
  double smooth_share() const {
    double total = 0;
    for (Index i = 0; i < size(); ++i) {
      Scalar sum = starts[i] < starts[i + 1] ? diagonal[i] : 0;
      for (int p = starts[i]; p < starts[i + 1]; ++p) sum += values[p];
      total += std::abs(sum) < diagonal[i] ? double(std::abs(sum) / diagonal[i]) : 1;
    }
    return total / double(size());
  }

 private:
  /// Counting has no branches, and so beats sorting on a short row.
  void place_by_rank(const std::vector<std::pair<int, Scalar>>& row, int begin) {
    for (std::size_t k = 0; k < row.size(); ++k) {
      int p = begin;
      for (std::size_t l = 0; l < row.size(); ++l) p += row[l].first < row[k].first + int(l < k);
      std::tie(columns[p], values[p]) = row[k];
    }
  }
};

}  // namespace lqp::detail
