#pragma once

#include <lqp/linalg/dense/padded_triangle.hpp>

namespace lqp::detail {

/// H = LLᵀ for a matrix that is factorised, and solved with many times, in a few microseconds.
template <class Scalar>
class PaddedCholesky {
  using P = WidePack<Scalar>;
  static constexpr int width = P::width;

 public:
  /// The length of a vector, whose padding is zero.
  Index stride() const { return stride_; }

  /// `fill(j, column)` sets column[i] = Hᵢⱼ for i ≥ j. False if a pivot is at most `least` times
  /// its diagonal entry.
  bool factor(Index size, auto fill, Scalar least) {
    stride_ = padded<Scalar>(size);
    storage_.resize(stride_ * (stride_ + 1));
    Scalar* const inverses = column(stride_);
    for (Index j = 0; j < stride_; ++j) {
      P(0).store(column(j) + j / width * width), P(0).store(column(j) + stride_ - width);
      if (j < size) fill(j, column(j));
      inverses[j] = least * column(j)[j];
    }
    for (Index j = 0; j < size; ++j) {
      const Index first = j / width * width;
      subtract_lines(column(j) + first, column(0) + first, stride_, column(0) + j, stride_, j,
                     stride_ - first);
      const Scalar pivot = column(j)[j];
      if (!(pivot > inverses[j])) return false;
      const P inverse = inverses[j] = std::sqrt(pivot) * (1 / pivot);
      for (Index i = first; i < stride_; i += width)
        (inverse * P::load(column(j) + i)).store(column(j) + i);
    }
    return true;
  }

  /// v ← L⁻¹v
  void forward(Scalar* v) const { triangle().forward(v); }
  /// v ← L⁻ᵀv
  void backward(Scalar* v) const { triangle().backward(v); }

 private:
  PaddedTriangle<Scalar> triangle() const {
    return {storage_.data(), storage_.data() + stride_ * stride_, stride_, stride_};
  }
  Scalar* column(Index j) { return storage_.data() + j * stride_; }

  VectorOf<Scalar> storage_;
  Index stride_ = 0;
};

}  // namespace lqp::detail
