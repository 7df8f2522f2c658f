// Problems with terms: 0 ∈ F(x) + ∂g(x) + Σ Lᵢᵀ∂hᵢ(Lᵢx).
#pragma once

#include <functional>
#include <lqp/problem/domain/box.hpp>
#include <lqp/problem/operators/any_function.hpp>
#include <lqp/problem/problem.hpp>

namespace lqp {

/// A matrix of any shape, which is copied; or an operator, known by its products.
template <class Real>
class LinearMapOf {
 public:
  using Rows = Eigen::SparseMatrix<Real, Eigen::RowMajor>;
  using DenseRows = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  using Product = std::function<void(ConstVectorRefOf<Real>, VectorRefOf<Real>)>;

  template <class Derived>
  LinearMapOf(const Eigen::SparseMatrixBase<Derived>& matrix)
      : rows_(matrix.rows()), cols_(matrix.cols()), stored_(std::make_shared<Stored>()) {
    stored_->sparse.emplace(matrix);
  }

  template <class Derived>
  LinearMapOf(const Eigen::MatrixBase<Derived>& matrix)
      : rows_(matrix.rows()), cols_(matrix.cols()), stored_(std::make_shared<Stored>()) {
    stored_->dense.emplace(matrix);
  }

  /// `multiply(x, out)` sets out = Lx, and `multiply_transposed(y, out)` sets out = Lᵀy.
  LinearMapOf(Index rows, Index cols, Product multiply, Product multiply_transposed)
      : times(std::move(multiply)),
        transposed_times(std::move(multiply_transposed)),
        rows_(rows),
        cols_(cols) {}

  Index rows() const { return rows_; }
  Index cols() const { return cols_; }
  bool is_matrix() const { return stored_ != nullptr; }
  /// Null unless the matrix was given as a dense one.
  const DenseRows* dense() const { return stored_ && stored_->dense ? &*stored_->dense : nullptr; }
  /// Of a matrix: how many entries it stores, and a number that no other matrix has.
  Index entries() const { return dense() ? rows_ * cols_ : stored_->sparse->nonZeros(); }
  std::uint64_t revision() const { return stored_->revision; }

  /// Calls `visit(column, value)` along a row of a matrix; of a dense one, for the nonzeros.
  void for_each_in_row(Index row, auto visit) const {
    if (const DenseRows* values = dense()) {
      for (Index j = 0; j < cols_; ++j) {
        if ((*values)(row, j) != 0) visit(j, (*values)(row, j));
      }
    } else {
      for (typename Rows::InnerIterator entry(*stored_->sparse, row); entry; ++entry)
        visit(entry.col(), entry.value());
    }
  }

  /// Empty for a matrix.
  Product times, transposed_times;

 private:
  struct Stored {
    std::optional<DenseRows> dense;
    std::optional<Rows> sparse;
    std::uint64_t revision = detail::next_revision();
  };

  Index rows_, cols_;
  std::shared_ptr<Stored> stored_;
};

using LinearMap = LinearMapOf<double>;

/// h(Lx), for a set or a proximal map h.
struct Term {
  AnySet function;
  LinearMap map;
};

/// A problem with terms. Its own bounds, set or proximal map are g.
struct Composite {
  Problem<AnyFunction> problem;
  std::vector<Term> terms;
  /// Where the multipliers start; empty for zeros.
  Vector multipliers = {};
};

inline Index count_rows(std::span<const Term> terms) {
  Index count = 0;
  for (const Term& term : terms) count += term.map.rows();
  return count;
}

namespace detail {

/// Changes nothing if it refuses the sides.
template <class Low, class High>
void set_sides(std::vector<Term>& terms, const Low& low, const High& high, Index message_base = 0) {
  const Index count = count_rows(terms);
  for (const Term& term : terms) {
    if (term.function->sides()[0] == nullptr) refuse("only linear constraints have sides");
  }
  if (low.size() != count || high.size() != count)
    refuse("there are ", low.size(), " low sides and ", high.size(), " high ones for ", count,
           " rows");
  for (Index i = 0; i < count; ++i) {
    if (!holds_a_number(low[i], high[i]))
      refuse("no number lies between ", low[i], " and ", high[i], " in row ", message_base + i);
  }
  for (Index first = 0; Term & term : terms) {
    const Index rows = term.map.rows();
    const auto lower = low.segment(first, rows), upper = high.segment(first, rows);
    if (!term.function.move_sides(lower, upper))
      term.function = set::BoxOf<Double<Low>>{lower, upper};
    first += rows;
  }
}

/// `row` counts through all the terms, each of which has a `map`.
void append_row_name(std::string& out, const auto& terms, Index row, Index base) {
  Index term = 0;
  for (; row >= terms[term].map.rows(); ++term) row -= terms[term].map.rows();
  append_text(out, "row ", base + row);
  if (terms.size() > 1) append_text(out, " of term ", base + term);
}

}  // namespace detail
}  // namespace lqp
