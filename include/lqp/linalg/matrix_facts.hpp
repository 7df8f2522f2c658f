#pragma once

#include <array>
#include <lqp/linalg/matrix_view.hpp>
#include <lqp/support/communicator.hpp>
#include <vector>

namespace lqp::detail {

/// Properties of a matrix that one pass over its entries gives.
struct MatrixFacts {
  /// False for a KKT matrix.
  bool positive_diagonal = false;
  /// The half-bandwidth.
  Index half_width = 0;
  /// The share of the rows whose sum is below a twentieth of their diagonal. Unlike a mean of the
  /// sums, it is not swayed by the rows at the supports of a solid, whose sums are large.
  double balanced_share = 0;
  /// For a dense matrix: Σᵢ Mᵢⱼ²/(MᵢᵢMⱼⱼ), averaged over a few columns j.
  double overlap = 0;

  /// With a wider band, band LU is no cheaper than a general sparse factorisation.
  bool narrow() const { return half_width <= 8; }
  /// Whether the constant vector is nearly null, so that Gauss-Seidel alone would reduce smooth
  /// errors only slowly.
  bool stiff() const { return balanced_share > 0.5; }
};

/// Collects the facts from entries in any order, of all rows or of one process's.
class FactFinder {
 public:
  explicit FactFinder(Index rows, Index first_row = 0) : first_(first_row), rows_(rows) {}

  void add(Index i, Index j, double value) { rows_[i - first_].add(i, j, value); }
  template <class Scalar>
  void add(const SparseView<Scalar>& m) {
    m.add_up_rows(rows_.data(),
                  [](Row& row, Index i, Index j, Scalar value) { row.add(i, j, double(value)); });
  }

  MatrixFacts facts(Communicator* communicator = nullptr) const {
    std::array<double, 4> totals{};
    auto& [coupled, not_positive, balanced, half_width] = totals;
    for (const auto& [diagonal, sum, reach] : rows_) {
      half_width = std::max(half_width, double(reach));
      // A singleton row is solved separately, so its diagonal is ignored (on one process).
      not_positive += !(diagonal > 0) && (communicator || reach > 0);
      if (sum == diagonal) continue;
      ++coupled;
      balanced += 20 * std::abs(sum) < diagonal;
    }
    if (communicator) communicator->combine(totals, 3);
    return {not_positive == 0, Index(half_width), coupled > 0 ? balanced / coupled : 0};
  }

 private:
  struct Row {
    double diagonal = 0, sum = 0;
    Index reach = 0;

    void add(Index i, Index j, double value) {
      sum += value;
      if (i == j) diagonal += value;
      reach = std::max(reach, value != 0 ? std::abs(i - j) : 0);
    }
  };

  Index first_;
  std::vector<Row> rows_;
};

}  // namespace lqp::detail
