// Brings a matrix into an order in which sweeps stay in the cache, and two threads can share them.
#pragma once

#include <lqp/preconditioner/detail/split_matrix.hpp>
#include <lqp/shifted_matrix.hpp>
#include <numeric>

namespace lqp::detail {

/// Breadth first, twice: the second search begins where the first one ended, at a far corner.
template <class Scalar>
std::vector<int> breadth_first(const SparseView<Scalar>& graph, Index hub) {
  std::vector<int> order(graph.size + 1);
  std::vector<char> searches(graph.size);
  const auto search = [&](int root, int first, char mark) {
    int last = first;
    searches[order[last++] = root] = mark;
    for (int k = first; k < last; ++k) {
      const int i = order[k];
      if (graph.starts[i + 1] - graph.starts[i] > hub) continue;
      for (int p = graph.starts[i]; p < graph.starts[i + 1]; ++p) {
        const int j = order[last] = graph.indices[p];
        last += searches[j] < mark;
        searches[j] = std::max(searches[j], mark);
      }
    }
    return last;
  };
  // Only the first search looks for a corner: most matrices are in one piece.
  int count = search(order[search(0, 0, 1) - 1], 0, 2);
  for (int root = 0; root < graph.size; ++root) {
    if (searches[root] < 2) count = search(root, count, 2);
  }
  order.pop_back();
  return order;
}

/// The unknown at each place, and the cuts of a `SplitMatrix` in that order.
template <class Scalar>
std::vector<int> sweep_order(const SparseView<Scalar>& graph, std::array<int, 2>& cuts) {
  const auto n = int(graph.size);
  const Index hub = 100 + 20 * graph.entries() / n;
  const auto near = Index(2 * std::pow(double(n), 2.0 / 3));
  Index far = 0, seen = 0;
  for (int i = 0; i < n; i += 7) {
    for (int p = graph.starts[i]; p < graph.starts[i + 1]; ++p, ++seen)
      far += std::abs(graph.indices[p] - i) > 2 * near;
  }
  std::vector<int> order(n);
  std::iota(order.begin(), order.end(), 0);
  if (far > seen / 20) order = breadth_first(graph, hub);

  std::vector<char> part(n);
  for (int k = 0; k < n; ++k) {
    const int i = order[k];
    part[i] = char(graph.starts[i + 1] - graph.starts[i] > hub ? 2 : k >= n / 2);
  }
  for (int i = 0; i < n; ++i) {
    for (int p = graph.starts[i]; p < graph.starts[i + 1]; ++p) {
      if (const int j = graph.indices[p]; part[i] + part[j] == 1) part[part[i] == 1 ? i : j] = 2;
    }
  }
  std::array<int, 3> next{0, int(std::count(part.begin(), part.end(), 0)),
                          n - int(std::count(part.begin(), part.end(), 2))};
  cuts = {next[1], next[2]};
  std::vector<int> parted(n);
  for (const int i : order) parted[next[part[i]]++] = i;
  return parted;
}

/// U·J·U by rows in sweep order, where U holds the units: in the user's own units the smooth
/// errors are nearly constant, which is what aggregation relies on.
template <class Scalar>
struct OrderedMatrix {
  SplitMatrix<Scalar> matrix;
  std::vector<int> order;
  bool symmetric = false;

  explicit OrderedMatrix(const ShiftedMatrix<Scalar>& a) {
    const Index n = a.size();
    const SparseView<Scalar>* given = a.jacobian().sparse;
    order = sweep_order(given ? *given : view_columns(a.assembly().matrix), matrix.cuts);
    std::vector<int> places(n), next(n + 1);
    for (int k = 0; k < n; ++k) places[order[k]] = k;
    const VectorOf<Scalar>* units = a.context().structure().units;
    a.for_each_in_view(
        [&](Index i, Index j, Scalar value) { next[places[i] + 1] += i != j && value != 0; });
    std::partial_sum(next.begin(), next.end(), next.begin());
    matrix.starts = next;
    matrix.columns.resize(next[n]);
    matrix.values.resize(next[n]);
    matrix.diagonal.setZero(n);
    a.for_each_in_view([&](Index i, Index j, Scalar value) {
      if (units) value *= (*units)[i] * (*units)[j];
      if (i == j) {
        matrix.diagonal[places[i]] += value;
      } else if (value != 0) {
        const int p = next[places[i]]++;
        matrix.columns[p] = places[j];
        matrix.values[p] = value;
      }
    });
    // A row by itself is pinned, whatever its diagonal.
    for (Index i = 0; i < n; ++i) {
      if (a.is_lone(i)) matrix.diagonal[places[i]] = 1;
    }
    matrix.middles.resize(n);
    std::array<std::array<double, 2>, 2> tests{};
    const auto finish_half = [&](Index half) {
      tests[half] = finish_rows(int(half * n / 2), int((half + 1) * n / 2));
    };
    if (matrix.values.size() > 50'000) {
      a.context().ledger.workers->each(2, finish_half);
    } else {
      for (const Index half : {0, 1}) finish_half(half);
    }
    // It need not be exact, as a Jacobian by differences is not.
    symmetric = std::abs(tests[0][0] + tests[1][0]) <= 1e-6 * std::sqrt(tests[0][1] + tests[1][1]);
  }

 private:
  /// Sorts the rows. For scrambled u and v, uᵀAv = vᵀAu shows symmetry without the transpose; this
  /// returns their difference and the sum of its squared terms.
  std::array<double, 2> finish_rows(int first, int last) {
    const auto scrambled = [](unsigned i, unsigned factor) { return double(int(i * i * factor)); };
    std::array<double, 2> test{};
    matrix.sort_rows(first, last);
    const int* const columns = matrix.columns.data();
    for (int i = first; i < last; ++i) {
      const int begin = matrix.starts[i], end = matrix.starts[i + 1];
      double by_u = 0, by_v = 0;
      for (int p = begin; p < end; ++p) {
        by_u += double(matrix.values[p]) * scrambled(columns[p], 0x9e3779b9U);
        by_v += double(matrix.values[p]) * scrambled(columns[p], 0x85ebca6bU);
      }
      const double term = scrambled(i, 0x9e3779b9U) * by_v - scrambled(i, 0x85ebca6bU) * by_u;
      test[0] += term;
      test[1] += term * term;
    }
    return test;
  }
};

}  // namespace lqp::detail
