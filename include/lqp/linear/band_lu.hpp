#pragma once

#include <lqp/detail/matrix_view.hpp>

namespace lqp::detail {

/// LU without pivoting of a narrow band, for one-dimensional grids, where a general sparse
/// factorisation would spend a hundred times the work on bookkeeping.
template <class Scalar>
class BandLu {
 public:
  static constexpr Index widest = 8;

  static Index half_width(const SparseView<Scalar>& matrix) {
    Index width = 0;
    matrix.for_each(
        [&](Index i, Index j, Scalar /*value*/) { width = std::max(width, std::abs(i - j)); });
    return width;
  }

  bool factor(const SparseView<Scalar>& matrix, Index width) {
    width_ = width;
    const Index n = matrix.size;
    band_.setZero(2 * width + 1, n);
    matrix.for_each([&](Index i, Index j, Scalar value) { at(i, j) = value; });
    for (Index k = 0; k < n; ++k) {
      if (!std::isnormal(at(k, k))) return false;
      const Scalar inverse = at(k, k) = 1 / at(k, k);
      const Index last = std::min(n - 1, k + width);
      for (Index i = k + 1; i <= last; ++i) {
        const Scalar multiplier = at(i, k) *= inverse;
        for (Index j = k + 1; j <= last; ++j) at(i, j) -= multiplier * at(k, j);
      }
    }
    return true;
  }

  void solve_in_place(VectorOf<Scalar>& b) {
    const Index n = b.size();
    // A solution that decays along the grid would run on into the denormals.
    const auto flushed = [](Scalar v) { return std::abs(v) < tiny<Scalar> * tiny<Scalar> ? 0 : v; };
    for (Index i = 0; i < n; ++i) {
      Scalar sum = b[i];
      for (Index j = std::max<Index>(0, i - width_); j < i; ++j) sum -= at(i, j) * b[j];
      b[i] = flushed(sum);
    }
    for (Index i = n - 1; i >= 0; --i) {
      Scalar sum = b[i];
      for (Index j = std::min(n - 1, i + width_); j > i; --j) sum -= at(i, j) * b[j];
      b[i] = flushed(sum * at(i, i));
    }
  }

 private:
  Scalar& at(Index i, Index j) { return band_(width_ + j - i, i); }

  MatrixOf<Scalar> band_;
  Index width_ = 0;
};

}  // namespace lqp::detail
