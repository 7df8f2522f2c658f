#pragma once

#include <lqp/detail/product.hpp>
#include <lqp/linear/dense_lu.hpp>
#include <lqp/linear/differences.hpp>

namespace lqp::detail {

/// A dense Jacobian: the operator's matrix, the user's, or finite differences.
template <class ContextType, class Scalar = typename ContextType::Scalar>
class DenseSystem final : public LinearSystem<Scalar> {
  using Vector = VectorOf<Scalar>;

 public:
  explicit DenseSystem(const ContextType& context) : context_(context) {}

  bool linearize(const Point<Scalar>& at) override {
    const Structure<Scalar> structure = structure_of<Scalar>(context_.function);
    if (structure.affine() && structure.revision == revision_) return true;
    revision_ = structure.revision;
    factored_ = false;
    const Index n = at.x.size();
    diagonal_.setZero(n);
    if (structure.dense) {
      view_ = *structure.dense;
      if (structure.add_term) differences_.term_slopes(context_.space, structure, at.x, diagonal_);
      return diagonal_.allFinite();
    }
    values_.setZero(n, n);
    if (structure.dense_jacobian) {
      structure.dense_jacobian(at.x, values_);
      require_jacobian_size(values_, n);
    }
    for (Index j = 0; j < n; ++j) {
      // At a bound the true derivative may be infinite, as that of √x is.
      if (structure.dense_jacobian && values_.col(j).allFinite()) continue;
      if (context_.halted()) return false;
      differences_.probe(context_, at, std::array{j});
      for (Index i = 0; i < n; ++i) values_(i, j) = differences_.slope(at, i, j);
    }
    view_ = {values_.data(), n, n, false};
    return values_.allFinite();
  }

  void multiply(const Vector& v, Vector& out) override {
    out = diagonal_.cwiseProduct(v);
    add_product(view_, v.data(), out.data());
  }

  bool largest_entries(const Vector& s, Vector& out) override {
    detail::largest_entries(view_, s, out);
    for (Index i = 0; i < s.size(); ++i)
      out[i] = std::max(out[i], std::abs(diagonal_[i]) * s[i] * s[i]);
    return true;
  }

  bool factor(const Vector& shift, const Vector* unit) override {
    if (factored_ && shift == shift_) return true;
    shift_ = shift;
    kept_.clear();
    kept_.reserve(shift.size());
    if (shift.size() <= 256) lu_.reserve(shift.size());
    weights_.resize(shift.size());
    for (Index i = 0; i < shift.size(); ++i) {
      if (shift[i] == unbounded<Scalar>) continue;
      // Pivoting compares rows, so they have to be of one size.
      weights_[Index(kept_.size())] = unit ? 1 / std::sqrt((*unit)[i] + shift[i]) : 1;
      kept_.push_back(i);
    }
    const auto count = Index(kept_.size());
    auto a = lu_.matrix(count);
    for (Index l = 0; l < count; ++l) {
      for (Index k = 0; k < count; ++k) a(k, l) = weights_[k] * view_(kept_[k], kept_[l]);
      a(l, l) += weights_[l] * (diagonal_[kept_[l]] + shift[kept_[l]]);
    }
    ++context_.ledger.factorizations;
    return factored_ = lu_.factor();
  }

  bool solve(const Vector& rhs, Vector& out, Scalar /*accuracy*/) override {
    packed_.resize(rhs.size());
    for (Index k = 0; k < std::ssize(kept_); ++k) packed_[k] = weights_[k] * rhs[kept_[k]];
    lu_.solve_in_place(packed_.data());
    out.setZero(rhs.size());
    for (Index k = 0; k < std::ssize(kept_); ++k) out[kept_[k]] = packed_[k];
    return out.allFinite();
  }

 private:
  ContextType context_;
  std::uint64_t revision_ = 0;
  /// J is the view plus the diagonal.
  DenseView<Scalar> view_;
  MatrixOf<Scalar> values_;
  Vector diagonal_, shift_, weights_, packed_;
  Differences<Scalar> differences_;
  std::vector<Index> kept_;
  DenseLu<Scalar> lu_;
  bool factored_ = false;
};

}  // namespace lqp::detail
