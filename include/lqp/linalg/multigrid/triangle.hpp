#pragma once

#include <lqp/linalg/multigrid/split_matrix.hpp>

namespace lqp::detail {

/// A strict triangle, laid out for Gauss-Seidel sweeps. Rows are padded with zeros to whole blocks,
/// so that most have the same length and the end of the loop is predictable. The entries next to
/// the diagonal are kept apart: they multiply the unknown that a sweep has just computed, and
/// reading that back from memory would triple the time of a short row.
template <class Scalar>
struct Triangle {
  Eigen::VectorXi starts, columns;
  VectorOf<Scalar> values;
  /// The entry of row i in column i + side, or 0.
  VectorOf<Scalar> adjacent;
  int side = 0;

  void assign(const SplitMatrix<Scalar>& a, bool upper, int block) {
    const auto n = int(a.size());
    side = upper ? 1 : -1;
    const auto others = [&](int i) {
      const int apart = int(a.has_adjacent(i, side));
      return upper ? std::pair{a.middles[i] + apart, a.starts[i + 1]}
                   : std::pair{a.starts[i], a.middles[i] - apart};
    };
    starts.resize(n + 1);
    adjacent.resize(n);
    starts[0] = 0;
    for (int i = 0; i < n; ++i) {
      const auto [first, last] = others(i);
      starts[i + 1] = starts[i] + ((last - first + block - 1) & -block);
      adjacent[i] = a.has_adjacent(i, side) ? a.values[upper ? first - 1 : last] : 0;
    }
    columns.resize(starts[n]);
    values.resize(starts[n]);
    for (int i = 0; i < n; ++i) {
      const auto [first, last] = others(i);
      for (int p = starts[i], k = first; p < starts[i + 1]; ++p, ++k) {
        columns[p] = a.columns[std::min(k, last - 1)];
        values[p] = k < last ? a.values[k] : 0;
      }
    }
  }

  /// As plain pointers, which stay in registers.
  template <int Block>
  struct Rows {
    const int *starts, *columns;
    const Scalar *values, *adjacent;
    int side;

    explicit Rows(const Triangle& t)
        : starts(t.starts.data()),
          columns(t.columns.data()),
          values(t.values.data()),
          adjacent(t.adjacent.data()),
          side(t.side) {}

    /// What the adjacent entry multiplies. Where there is none, x may be another thread's.
    Scalar neighbour(int i, const Scalar* x) const { return adjacent[i] != 0 ? x[i + side] : 0; }

    /// sum − row·x without the adjacent entry, reading forwards or backwards.
    template <int Direction = 1>
    [[gnu::always_inline]] Scalar less(Scalar sum, int i, const Scalar* x) const {
      const Index first = Direction > 0 ? starts[i] : starts[i + 1] - 1,
                  end = Direction > 0 ? starts[i + 1] : starts[i] - 1;
      for (Index p = first; p != end; p += Direction * Block) {
        const auto term = [&](int k) {
          return values[p + Direction * k] * x[columns[p + Direction * k]];
        };
        if constexpr (Block == 4) {
          sum -= (term(0) + term(1)) + (term(2) + term(3));
        } else if constexpr (Block == 2) {
          sum = (sum - term(0)) - term(1);
        } else {
          sum -= term(0);
        }
      }
      return sum;
    }
  };

  /// Calls `visit(column, value)` for row i, and then for its padding, which repeats a column. The
  /// adjacent entry comes first, even if it is zero.
  template <class Visit>
  void for_each_in_row(int i, Visit visit) {
    if (i + side >= 0 && i + side < adjacent.size()) visit(i + side, adjacent[i]);
    for (int p = starts[i]; p < starts[i + 1]; ++p) visit(columns[p], values[p]);
  }
};

}  // namespace lqp::detail
