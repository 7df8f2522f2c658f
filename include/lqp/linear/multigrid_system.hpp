#pragma once

#include <lqp/detail/product.hpp>
#include <lqp/linear/differences.hpp>
#include <lqp/linear/multigrid.hpp>

namespace lqp::detail {

/// Iterative solves for an operator whose sparse matrix is like a Laplacian.
template <class ContextType, class Scalar = typename ContextType::Scalar>
class MultigridSystem final : public LinearSystem<Scalar> {
  using Vector = VectorOf<Scalar>;

 public:
  explicit MultigridSystem(const ContextType& context) : context_(context) {}

  bool linearize(const Point<Scalar>& at) override {
    const Structure<Scalar> structure = structure_of<Scalar>(context_.function);
    if (revision_ != structure.matrix_revision) {
      revision_ = structure.matrix_revision;
      // It is symmetric, and products by rows are the faster.
      matrix_ = *structure.sparse;
      matrix_.by_rows = true;
      multigrid_.analyse(SplitMatrix<Scalar>::from(matrix_));
      shift_.resize(0);
    }
    if (structure.add_term) differences_.term_slopes(context_.space, structure, at.x, slopes_);
    return slopes_.allFinite();
  }

  void multiply(const Vector& v, Vector& out) override {
    out.setZero(v.size());
    if (slopes_.size() > 0) out = slopes_.cwiseProduct(v);
    add_product(matrix_, v.data(), out.data(), context_.ledger.workers);
  }

  bool largest_entries(const Vector& s, Vector& out) override {
    detail::largest_entries(matrix_, s, out);
    return true;
  }

  bool factor(const Vector& shift, const Vector* /*unit*/) override {
    if (slopes_.size() == 0 && shift_.size() > 0 && shift == shift_) return true;
    shift_ = shift;
    if (slopes_.size() > 0) shift_ += slopes_;
    multigrid_.update(shift_);
    return true;
  }

  bool solve(const Vector& rhs, Vector& out, Scalar accuracy) override {
    return multigrid_.solve(rhs, out, accuracy, 50, [this] { return context_.halted(); }) <=
           std::max(accuracy, Scalar(0.5));
  }

 private:
  ContextType context_;
  std::uint64_t revision_ = 0;
  SparseView<Scalar> matrix_;
  Multigrid<Scalar> multigrid_;
  Differences<Scalar> differences_;
  Vector slopes_, shift_;
};

}  // namespace lqp::detail
