#pragma once

#include <lqp/linalg/dense/padded_triangle.hpp>

namespace lqp::detail {

/// A Givens rotation of two padded vectors. b is read from `shift` places further on.
template <class Scalar>
inline void rotate(Scalar* a, Scalar* b, Index length, Scalar cosine, Scalar sine,
                   Index shift = 0) {
  using P = WidePack<Scalar>;
  for (Index i = 0; i < length; i += P::width) {
    const P x = P::load(a + i), y = P::load(b + i + shift);
    (cosine * x + sine * y).store(a + i);
    (cosine * y - sine * x).store(b + i);
  }
}

/// A Cholesky factor L that is updated in O(n²) when a row and column are appended or deleted.
/// Vectors are padded with finite numbers, which a solve overwrites.
template <class Scalar>
class GrowingCholesky {
  using P = WidePack<Scalar>;
  static constexpr int width = P::width;

 public:
  Index size() const { return size_; }
  void clear() { size_ = 0; }
  Scalar operator()(Index i, Index j) const { return storage_[(j + 1) * stride_ + i]; }

  void reserve(Index size) {
    if (size + width <= stride_) return;
    // An odd number of packs avoids cache conflicts along a row.
    const Index stride = ((padded<Scalar>(size) / width + 1) | 1) * width;
    VectorOf<Scalar> larger(stride * (stride + 1));
    larger.head(stride * (padded<Scalar>(size_) + 1)).setZero();
    for (Index j = 0; j <= size_ && size_ > 0; ++j)
      std::copy_n(&storage_[j * stride_], size_, &larger[j * stride]);
    storage_.swap(larger);
    stride_ = stride;
  }

  /// v ← L⁻¹v
  void forward(Scalar* v) const { triangle().forward(v); }
  /// v ← L⁻ᵀv
  void backward(Scalar* v) const { triangle().backward(v); }

  /// `row` is L⁻¹ times the new column.
  void append(const Scalar* row, Scalar pivot) {
    if (size_ + width >= stride_) reserve(size_ * 3 / 2 + 64);
    if (size_ % width == 0) {
      std::fill_n(column(size_), width * stride_, 0);
      P(0).store(storage_.data() + size_);
    }
    for (Index j = 0; j < size_; ++j) column(j)[size_] = row[j];
    column(size_)[size_] = pivot;
    storage_[size_++] = 1 / pivot;
  }

  /// Deletes a row and column by Givens rotations. They are also applied to `pending`, a row that
  /// is yet to be appended, which becomes one entry shorter; and shown to `turned(j, cosine,
  /// sine)`.
  void remove(Index place, Scalar* pending, auto... turned) {
    --size_;
    for (Index j = 0; j <= place; ++j) {
      for (Index i = place; i < size_; i += width) P::load(column(j) + i + 1).store(column(j) + i);
    }
    for (Index j = place; j < size_; ++j) {
      const Index first = j / width * width;
      const Scalar a = column(j)[j], b = column(j + 1)[j + 1], squared = a * a + b * b;
      const Scalar inverse = storage_[j] = std::sqrt(squared) * (1 / squared), cosine = a * inverse,
                   sine = b * inverse;
      rotate(column(j) + first, column(j + 1) + first, size_ - first, cosine, sine, 1);
      const Scalar x = pending[j], y = pending[j + 1];
      pending[j] = cosine * x + sine * y, pending[j + 1] = cosine * y - sine * x;
      (turned(j, cosine, sine), ...);
    }
    storage_[size_] = 0;
  }

 private:
  PaddedTriangle<Scalar> triangle() const {
    return {storage_.data() + stride_, storage_.data(), padded<Scalar>(size_), stride_};
  }
  Scalar* column(Index j) { return storage_.data() + (j + 1) * stride_; }

  /// The reciprocals of the diagonal, with zeros in their padding; and then the columns.
  VectorOf<Scalar> storage_;
  Index size_ = 0, stride_ = 0;
};

}  // namespace lqp::detail
