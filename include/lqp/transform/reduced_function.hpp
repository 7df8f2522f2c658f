#pragma once

#include <lqp/jacobian/linearization.hpp>
#include <lqp/linalg/sparse_storage.hpp>

namespace lqp::detail {

/// F restricted to a subset of its unknowns and their rows, with the other unknowns fixed. It has
/// the same `Structure` as F. A matrix is copied, into sparse storage if asked.
template <class ContextType, class Scalar = typename ContextType::Scalar>
class ReducedFunction {
  using Vector = VectorOf<Scalar>;
  using Sparse = Eigen::SparseMatrix<Scalar>;
  using Input = ConstVectorRefOf<Scalar>;

 public:
  static constexpr bool writes_every_entry = true;
  static constexpr bool shares_work = true;
  static constexpr Kinds kinds = kinds_in<ContextType>;

  /// `x` has the values of the fixed unknowns, and `q` the constant term including their columns.
  /// Returns whether `kept` has changed.
  bool bind(const ContextType& context, const std::vector<int>& kept, const Vector& x,
            const Vector& q, bool as_sparse) {
    function_ = context.function;
    const std::uint64_t revision = std::exchange(given_, context.structure()).matrix_revision;
    const bool changed = kept != kept_ || x.size() != x_.size();
    x_ = x;
    f_.resize(x.size());
    if (changed) choose(kept);
    if (given_.has_matrix()) restrict(q, q_);
    if (given_.has_matrix() && (changed || revision != given_.matrix_revision))
      copy_matrix(as_sparse);
    if (given_.units) restrict(*given_.units, units_);
    if (given_.domain) domain_.assign(size(), [&](Index i) { return (*given_.domain)[kept_[i]]; });
    return changed;
  }

  Index size() const { return std::ssize(kept_); }

  void restrict(const Vector& whole, Vector& part) const {
    part.resize(size());
    for (Index k = 0; k < size(); ++k) part[k] = whole[kept_[k]];
  }
  void insert(Input part, Vector& whole) const {
    for (Index k = 0; k < size(); ++k) whole[kept_[k]] = part[k];
  }
  const Vector& whole(Input y) {
    insert(y, x_);
    return x_;
  }

  void operator()(Input y, VectorRefOf<Scalar> g, Workers* workers) {
    if constexpr (kinds.matrix) {
      if (given_.has_matrix()) {
        g = q_;
        dense_.values ? add_product(dense_, y.data(), g.data(), workers)
                      : add_product(sparse_, y.data(), g.data(), workers);
        return given_.add_term ? add_term(y, g) : void();
      }
    }
    function_(whole(y), f_, workers);
    for (Index k = 0; k < size(); ++k) g[k] = f_[kept_[k]];
  }

  void describe(Structure<Scalar>& into) {
    if (given_.has_matrix()) {
      into.dense = dense_.values ? &dense_ : nullptr;
      into.sparse = dense_.values ? nullptr : &sparse_;
      into.q = &q_;
      into.matrix_revision = revision_;
      into.revision = given_.affine() ? revision_ : 0;
    }
    into.pattern = given_.pattern ? &pattern_ : nullptr;
    into.units = given_.units ? &units_ : nullptr;
    into.domain = given_.domain ? &domain_ : nullptr;
    into.newton_first = given_.newton_first;
    into.awaits_matrix = given_.awaits_matrix;
    using Self = ReducedFunction;
    if (given_.add_term) into.add_term = into.add_term.template to<&Self::add_term>(*this);
    if (given_.dense_jacobian)
      into.dense_jacobian = into.dense_jacobian.template to<&Self::dense_jacobian>(*this);
    if constexpr (kinds.sparse) {
      if (given_.sparse_jacobian)
        into.sparse_jacobian = into.sparse_jacobian.template to<&Self::sparse_jacobian>(*this);
    }
  }

 private:
  void choose(const std::vector<int>& kept) {
    kept_ = kept;
    places_.assign(x_.size(), -1);
    for (int k = 0; k < size(); ++k) places_[kept[k]] = k;
    if constexpr (kinds.sparse) {
      if (given_.pattern) restrict(*given_.pattern, pattern_);
    }
  }

  void restrict(const Sparse& whole, Sparse& part) const {
    part.resize(size(), size());
    part.reserve(whole.nonZeros());
    for (int k = 0; k < size(); ++k) {
      part.startVec(k);
      for (typename Sparse::InnerIterator entry(whole, kept_[k]); entry; ++entry) {
        if (places_[entry.index()] >= 0)
          part.insertBackByOuterInnerUnordered(k, places_[entry.index()]) = entry.value();
      }
    }
    part.finalize();
  }

  void restrict(const DenseView<Scalar>& whole, MatrixOf<Scalar>& lines) const {
    lines.resize(size(), size());
    for (Index l = 0; l < size(); ++l) {
      for (Index k = 0; k < size(); ++k) lines(k, l) = whole.line(kept_[l])[kept_[k]];
    }
  }

  void copy_matrix(bool as_sparse) {
    revision_ = next_revision();
    dense_ = {};
    if (given_.dense && !as_sparse) {
      restrict(*given_.dense, values_);
      dense_ = {values_.data(), size(), size(), given_.dense->by_rows};
      return;
    }
    if (given_.dense) {
      entries_.assign(*given_.dense, kept_);
    } else {
      entries_.assign(size(), given_.sparse->by_rows, [&](auto add) {
        given_.sparse->for_each([&](Index i, Index j, Scalar value) {
          if (places_[i] >= 0 && places_[j] >= 0) add(places_[i], places_[j], value);
        });
      });
    }
    sparse_ = entries_.view();
  }

  void add_term(Input y, VectorRefOf<Scalar> g) {
    given_.add_term(whole(y), f_.setZero());
    for (Index k = 0; k < size(); ++k) g[k] += f_[kept_[k]];
  }

  void dense_jacobian(Input y, MatrixOf<Scalar>& out) {
    const Index n = x_.size();
    given_.dense_jacobian(whole(y), dense_jacobian_.setZero(n, n));
    require_jacobian_size(dense_jacobian_, n);
    restrict(DenseView<Scalar>{dense_jacobian_.data(), n, n}, out);
  }

  void sparse_jacobian(Input y, Sparse& out) {
    sparse_jacobian_.resize(x_.size(), x_.size());
    given_.sparse_jacobian(whole(y), sparse_jacobian_);
    require_jacobian_size(sparse_jacobian_, x_.size());
    restrict(sparse_jacobian_, out);
  }

  typename ContextType::Function function_;
  Structure<Scalar> given_;
  /// The place of each unknown among the kept ones, or −1.
  std::vector<int> kept_, places_;
  std::uint64_t revision_ = 0;
  Vector x_, f_, q_, units_;
  Space<Scalar> domain_;
  MatrixOf<Scalar> values_, dense_jacobian_;
  SparseStorage<Scalar> entries_;
  Sparse pattern_, sparse_jacobian_;
  DenseView<Scalar> dense_;
  SparseView<Scalar> sparse_;
};

}  // namespace lqp::detail
