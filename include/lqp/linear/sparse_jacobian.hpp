#pragma once

#include <lqp/linear/differences.hpp>
#include <lqp/linear/sparse_factors.hpp>

namespace lqp::detail {

/// A sparse Jacobian by columns, with every diagonal entry stored: the operator's matrix, the
/// user's, or coloured finite differences.
template <class Scalar>
class SparseJacobian {
  using Sparse = Eigen::SparseMatrix<Scalar>;

 public:
  Sparse matrix;
  /// Where each diagonal entry is among the values.
  std::vector<int> diagonal;

  /// Returns whether the pattern has changed.
  template <class ContextType>
  bool update(const ContextType& context, const Structure<Scalar>& structure,
              const Point<Scalar>& at) {
    const Index n = at.x.size();
    bool changed = false;
    if (structure.sparse) {
      changed = assign(*structure.sparse);
      if (structure.add_term) {
        differences_.term_slopes(context.space, structure, at.x, slopes_);
        for (Index i = 0; i < n; ++i) matrix.valuePtr()[diagonal[i]] += slopes_[i];
      }
      return changed;
    }
    if (structure.sparse_jacobian) {
      given_.resize(n, n);
      structure.sparse_jacobian(at.x, given_);
      require_jacobian_size(given_, n);
      given_.makeCompressed();
      changed = assign(view_columns(given_));
      // At a bound the true derivative may be infinite, as that of √x is.
      if (finite()) return changed;
    } else if (matrix.rows() != n) {
      given_ = *structure.pattern;
      given_.makeCompressed();
      changed = assign(view_columns(given_));
    }
    if (groups_.empty()) groups_ = colour_columns(matrix);
    for (const std::vector<Index>& group : groups_) {
      differences_.probe(context, at, group);
      for (const Index j : group) {
        for (typename Sparse::InnerIterator entry(matrix, j); entry; ++entry) {
          entry.valueRef() = differences_.slope(at, entry.index(), j);
        }
      }
    }
    return changed;
  }

  bool finite() const { return matrix.coeffs().allFinite(); }

 private:
  /// Entries outside the present pattern widen it; it never shrinks, so that a Jacobian that drops
  /// its zeros is not analysed again and again.
  bool assign(const SparseView<Scalar>& source) {
    if (matrix.rows() == source.size && copy_into_pattern(source)) return false;
    std::vector<Eigen::Triplet<Scalar>> entries;
    entries.reserve(source.entries() + source.size + matrix.nonZeros());
    source.for_each(
        [&](Index i, Index j, Scalar value) { entries.emplace_back(int(i), int(j), value); });
    if (matrix.rows() == source.size) {
      view_columns(matrix).for_each(
          [&](Index i, Index j, Scalar) { entries.emplace_back(int(i), int(j), 0); });
    }
    for (int i = 0; i < source.size; ++i) entries.emplace_back(i, i, 0);
    matrix.resize(source.size, source.size);
    matrix.setFromTriplets(entries.begin(), entries.end());
    diagonal.resize(source.size);
    for (Index i = 0; i < source.size; ++i) diagonal[i] = find(i, i);
    groups_.clear();
    return true;
  }

  bool copy_into_pattern(const SparseView<Scalar>& source) {
    matrix.coeffs().setZero();
    bool fits = true;
    source.for_each([&](Index i, Index j, Scalar value) {
      const int place = find(i, j);
      fits = fits && place >= 0;
      if (fits) matrix.valuePtr()[place] += value;
    });
    return fits;
  }

  int find(Index i, Index j) const {
    const int *rows = matrix.innerIndexPtr(), *end = rows + matrix.outerIndexPtr()[j + 1];
    const int* place = std::lower_bound(rows + matrix.outerIndexPtr()[j], end, i);
    return place != end && *place == i ? int(place - rows) : -1;
  }

  Sparse given_;
  VectorOf<Scalar> slopes_;
  Differences<Scalar> differences_;
  std::vector<std::vector<Index>> groups_;
};

}  // namespace lqp::detail
