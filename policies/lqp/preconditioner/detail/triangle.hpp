#pragma once

#include <lqp/preconditioner/detail/split_matrix.hpp>

namespace lqp::detail {

/// The entries on one side of the diagonal, laid out for sweeps. Rows are padded with zeros to
/// whole blocks: most then have one length, and a mispredicted end of a row costs more than the
/// row. The entry next to the diagonal comes last, since a sweep has only just found its unknown.
template <class Scalar>
struct Triangle {
  Eigen::VectorXi starts, columns;
  VectorOf<Scalar> values;

  void assign(const SplitMatrix<Scalar>& a, bool upper, int block) {
    const auto n = int(a.size());
    const auto length = [&](int i) {
      return upper ? a.starts[i + 1] - a.middles[i] : a.middles[i] - a.starts[i];
    };
    starts.setZero(n + 1);
    for (int i = 0; i < n; ++i) starts[i + 1] = starts[i] + ((length(i) + block - 1) & -block);
    columns.resize(starts[n]);
    values.resize(starts[n]);
    for (int i = 0; i < n; ++i) {
      const int first = upper ? a.starts[i + 1] - 1 : a.starts[i], step = upper ? -1 : 1;
      for (int p = starts[i], k = starts[i + 1] - length(i); p < starts[i + 1]; ++p) {
        const int from = first + step * std::max(p - k, 0);
        columns[p] = a.columns[from];
        values[p] = p < k ? 0 : a.values[from];
      }
    }
  }

  /// As plain pointers, which stay in registers.
  template <int Block>
  struct Rows {
    const int *starts, *columns;
    const Scalar* values;

    explicit Rows(const Triangle& t)
        : starts(t.starts.data()), columns(t.columns.data()), values(t.values.data()) {}

    /// sum − row·x
    Scalar less(Scalar sum, int i, const Scalar* x) const {
      const auto term = [&](int p) { return values[p] * x[columns[p]]; };
      for (int p = starts[i], end = starts[i + 1]; p < end; p += Block) {
        if constexpr (Block == 4) {
          sum = (sum - (term(p) + term(p + 1) + term(p + 2))) - term(p + 3);
        } else {
          sum = (sum - term(p)) - term(p + 1);
        }
      }
      return sum;
    }
  };

  /// Calls `visit(place)` for row i, padding included.
  template <class Visit>
  void for_each_in_row(int i, Visit visit) const {
    for (int p = starts[i]; p < starts[i + 1]; ++p) visit(p);
  }
};

}  // namespace lqp::detail
