// Turns an affine F that is known by its products into one that has a matrix.
#pragma once

#include <functional>
#include <lqp/jacobian/linearization.hpp>
#include <lqp/problem/operators/affine.hpp>
#include <lqp/problem/operators/any_function.hpp>
#include <lqp/support/deadline.hpp>
#include <optional>

namespace lqp {

/// F(x) = Mx + q, where `times(x, out)` sets out = Mx.
class AffineOperator {
 public:
  using Product = std::function<void(ConstVectorRef, VectorRef)>;

  AffineOperator(Product times, ConstVectorRef q) : times_(std::move(times)), q_(q.size()) {
    set_vector(q);
  }
  /// A copy would share the assembled function, and with it q.
  AffineOperator(const AffineOperator&) = delete;
  AffineOperator& operator=(const AffineOperator&) = delete;

  Index size() const { return q_.size(); }
  void operator()(ConstVectorRef x, VectorRef f) const {
    times_(x, f);
    f += q_;
  }
  /// For a larger operator, finding a pattern is far cheaper than forming the matrix.
  void describe(Structure<double>& into) const {
    into.awaits_matrix = size() <= detail::largest_dense_differences;
  }

  void set_vector(ConstVectorRef q) {
    if (q.size() != size()) detail::refuse("q has ", q.size(), " entries, not ", size());
    detail::require_finite(q, "q");
    q_ = q;
    if (dense_) dense_->set_vector(q);
    if (sparse_) sparse_->set_vector(q);
  }

  /// The same F with its matrix, once `assemble` has succeeded.
  std::optional<AnyFunction> assembled() const {
    if (dense_) return AnyFunction::sharing(dense_);
    if (sparse_) return AnyFunction::sharing(sparse_);
    return {};
  }

  /// Forms M from its products with the unit vectors, unless it has been formed. False if M has too
  /// many entries, if one is not finite, or if the deadline passes.
  bool assemble(const detail::Deadline& deadline = {}) {
    if (assembled()) return true;
    const Index n = size();
    Eigen::SparseMatrix<double> m(n, n);
    Vector column(n);
    for (Index j = 0, entries = 0; j < n; ++j) {
      times_(Vector::Unit(n, j), column);
      m.startVec(j);
      for (Index i = 0; i < n; ++i) {
        if (column[i] != 0) m.insertBack(i, j) = column[i], ++entries;
      }
      const bool is_too_large = j >= sampled_columns && entries * n > most_entries * (j + 1);
      if (is_too_large || deadline.has_passed() || !column.allFinite()) return false;
    }
    m.finalize();
    if (4 * m.nonZeros() < n * n) {
      sparse_ = std::make_shared<SparseAffine<>>(std::move(m), q_);
    } else {
      dense_ = std::make_shared<DenseAffine<>>(Matrix(m), q_);
    }
    return true;
  }

 private:
  /// The memory limit, of about 200 MB, applies to the count that the columns so far extrapolate
  /// to.
  static constexpr Index most_entries = 1 << 24, sampled_columns = 100;

  Product times_;
  Vector q_;
  std::shared_ptr<DenseAffine<>> dense_;
  std::shared_ptr<SparseAffine<>> sparse_;
};

}  // namespace lqp
