#pragma once

#include <lqp/linalg/dense/padded_triangle.hpp>

namespace lqp::detail {

/// LU with row pivoting, for a matrix that is factorised in a few microseconds.
template <class Scalar>
class PaddedLu {
  using P = WidePack<Scalar>;
  static constexpr int width = P::width;

 public:
  /// Nothing is allocated afterwards, for any size up to this.
  void reserve(Index size) {
    const Index stride = padded<Scalar>(size);
    storage_.resize(stride * (2 * stride + 3));
    order_.resize(size);
  }

  /// A matrix of zeros, whose rows are to be filled before `factor`.
  void clear(Index size) {
    size_ = size, stride_ = padded<Scalar>(size);
    storage_.head(stride_ * (2 * stride_ + 2)).setZero();
  }
  Scalar* row(Index i) { return storage_.data() + i * stride_; }

  /// False if no pivot is above `least`.
  bool factor(Scalar least) {
    const Index n = size_, stride = stride_;
    for (Index i = 0; i < n; ++i) order_[i] = int(i);
    for (Index k = 0; k < n; ++k) {
      const Index first = k / width * width;
      Scalar *const top = row(k), *const multipliers = row(stride + k), largest = 0;
      for (Index i = k; i < n; ++i)
        largest = std::max(largest, std::abs(multipliers[i] = row(i)[k]));
      if (!(largest > least)) return false;
      // A pivot of a tenth of the largest is stable enough, and mostly saves the exchange.
      if (10 * std::abs(multipliers[k]) < largest) {
        Index best = k;
        while (std::abs(multipliers[best]) != largest) ++best;
        std::swap_ranges(top + first, top + stride, row(best) + first);
        for (Index j = 0; j <= k; ++j) std::swap(row(stride + j)[k], row(stride + j)[best]);
        std::swap(order_[k], order_[best]);
      }
      const Scalar inverse = row(2 * stride + 1)[k] = 1 / multipliers[k];
      row(2 * stride)[k] = 1;
      for (Index i = k + 1; i < n; ++i) {
        const P weight = multipliers[i] *= inverse;
        Scalar* const below = row(i);
        for (Index j = first; j < stride; j += width)
          (P::load(below + j) - weight * P::load(top + j)).store(below + j);
      }
    }
    return true;
  }

  void solve_in_place(Scalar* b) {
    Scalar* const v = row(2 * stride_ + 2);
    for (Index i = 0; i < stride_; ++i) v[i] = i < size_ ? b[order_[i]] : 0;
    PaddedTriangle<Scalar>{row(stride_), row(2 * stride_), stride_, stride_}.forward(v);
    PaddedTriangle<Scalar>{row(0), row(2 * stride_ + 1), stride_, stride_}.backward(v);
    std::copy_n(v, size_, b);
  }

 private:
  /// The rows of U, the columns of L, the reciprocals of L's diagonal and of U's, and a vector.
  VectorOf<Scalar> storage_;
  Eigen::VectorXi order_;
  Index size_ = 0, stride_ = 0;
};

}  // namespace lqp::detail
