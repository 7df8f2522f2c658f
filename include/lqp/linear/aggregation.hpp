#pragma once

#include <algorithm>
#include <lqp/detail/matrix_view.hpp>
#include <vector>

namespace lqp::detail {

/// Compressed rows with the diagonal apart. Row i is left of it up to middles[i], then right of it.
template <class Scalar>
struct SplitMatrix {
  VectorOf<Scalar> diagonal;
  std::vector<int> starts{0}, middles, columns;
  std::vector<Scalar> values;

  Index size() const { return diagonal.size(); }

  void reserve(Index rows, Index entries) {
    diagonal.setZero(rows);
    starts.reserve(rows + 1);
    middles.reserve(rows);
    columns.reserve(entries);
    values.reserve(entries);
  }

  void end_row() {
    const auto first = columns.begin() + starts.back();
    middles.push_back(
        int(std::lower_bound(first, columns.end(), int(middles.size())) - columns.begin()));
    starts.push_back(int(columns.size()));
  }

  static SplitMatrix from(const SparseView<Scalar>& m) {
    SplitMatrix split;
    split.reserve(m.size, m.entries());
    for (int i = 0; i < m.size; ++i) {
      for (int p = m.starts[i]; p < m.starts[i + 1]; ++p) {
        if (m.indices[p] == i) {
          split.diagonal[i] = m.values[p];
        } else {
          split.columns.push_back(m.indices[p]);
          split.values.push_back(m.values[p]);
        }
      }
      split.end_row();
    }
    return split;
  }
};

/// Pairs each row with its strongest free neighbour, and sums the matrix over the pairs. `group`
/// gets the new row of each row, and `target` the new place of each entry, or −1 for the diagonal.
template <class Scalar>
SplitMatrix<Scalar> merge_pairs(const SplitMatrix<Scalar>& a, std::vector<int>& group,
                                std::vector<int>& target) {
  group.assign(a.size(), -1);
  std::vector<std::array<int, 2>> pairs;
  pairs.reserve(a.size() * 2 / 3);
  for (int i = 0; i < a.size(); ++i) {
    if (group[i] >= 0) continue;
    int partner = -1;
    Scalar strongest = 0, chosen = 0;
    for (int p = a.starts[i]; p < a.starts[i + 1]; ++p) {
      strongest = std::max(strongest, -a.values[p]);
      if (group[a.columns[p]] < 0 && -a.values[p] > Scalar(1.01) * chosen) {
        partner = a.columns[p];
        chosen = -a.values[p];
      }
    }
    if (chosen < strongest / 4) partner = -1;
    group[i] = int(pairs.size());
    if (partner >= 0) group[partner] = group[i];
    pairs.push_back({i, partner});
  }

  SplitMatrix<Scalar> merged;
  merged.reserve(std::ssize(pairs), std::ssize(a.columns));
  target.resize(a.columns.size());
  std::vector<int> place(pairs.size(), -1);
  for (int row = 0; row < std::ssize(pairs); ++row) {
    const auto for_each_entry = [&](auto visit) {
      for (const int i : pairs[row]) {
        for (int p = i < 0 ? 0 : a.starts[i]; i >= 0 && p < a.starts[i + 1]; ++p)
          visit(p, group[a.columns[p]]);
      }
    };
    const int first = merged.starts.back();
    for_each_entry([&](int /*p*/, int column) {
      if (column == row || place[column] >= first) return;
      place[column] = first;
      merged.columns.push_back(column);
    });
    std::sort(merged.columns.begin() + first, merged.columns.end());
    for (int p = first; p < std::ssize(merged.columns); ++p) {
      place[merged.columns[p]] = p;
      merged.values.push_back(0);
    }
    for_each_entry([&](int p, int column) {
      target[p] = column == row ? -1 : place[column];
      if (column != row) merged.values[target[p]] += a.values[p];
    });
    merged.end_row();
  }
  return merged;
}

/// The pattern and the off-diagonal values of the next level, over pairs of pairs.
template <class Scalar>
SplitMatrix<Scalar> coarsen(const SplitMatrix<Scalar>& a, std::vector<int>& group,
                            std::vector<int>& target) {
  std::vector<int> second_group, second_target;
  SplitMatrix<Scalar> coarse =
      merge_pairs(merge_pairs(a, group, target), second_group, second_target);
  for (int& g : group) g = second_group[g];
  for (int& t : target) t = t < 0 ? t : second_target[t];
  return coarse;
}

/// On a smaller grid a factorisation is as fast as multigrid.
inline constexpr Index smallest_grid = 400;

/// The diagonal entry of a row, and its other entries summed by sign.
template <class Scalar>
struct RowSums {
  Scalar diagonal = 0, negative = 0, positive = 0;

  void add(bool on_diagonal, Scalar value) {
    (on_diagonal ? diagonal : value < 0 ? negative : positive) += value;
  }
  /// The sum is not negative, and the entries off the diagonal mostly are.
  bool laplacian_like() const {
    return diagonal > 0 && positive <= diagonal / 2 &&
           diagonal + positive + negative >= -diagonal / 100;
  }
};

/// Whether M is symmetric with the rows of a discrete Laplacian, which is what aggregation is good
/// for. Indices must be sorted.
template <class Scalar>
bool is_laplacian_like(const SparseView<Scalar>& m) {
  // The mirror images of the entries right of the diagonal come up in order.
  std::vector<int> next(m.starts, m.starts + m.size);
  for (int i = 0; i < m.size; ++i) {
    RowSums<Scalar> row;
    for (int p = m.starts[i]; p < m.starts[i + 1]; ++p) {
      const int j = m.indices[p];
      const Scalar value = m.values[p];
      if ((p > m.starts[i] && j <= m.indices[p - 1]) || (j < i && p >= next[i])) return false;
      row.add(j == i, value);
      if (j <= i) continue;
      const int mirror = next[j]++;
      if (mirror == m.starts[j + 1] || m.indices[mirror] != i ||
          std::abs(m.values[mirror] - value) > 100 * epsilon<Scalar> * std::abs(value))
        return false;
    }
    if (!row.laplacian_like()) return false;
  }
  return true;
}

}  // namespace lqp::detail
