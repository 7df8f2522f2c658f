#pragma once

#include <lqp/linalg/dense/lines.hpp>

namespace lqp::detail {

/// A view of a small lower triangle, by columns, with the reciprocals of its diagonal apart. Its
/// size and its vectors are padded, and the padding is finite, so no loop has a remainder. A solve
/// goes by blocks of one pack, and always stores whole packs, which the next loads need not wait
/// for.
template <class Scalar>
struct PaddedTriangle {
  using P = WidePack<Scalar>;
  static constexpr int width = P::width;

  const Scalar *values, *inverses;
  Index size, stride;

  /// v ← L⁻¹v. Leading zeros cost next to nothing.
  void forward(Scalar* v) const {
    const Index end = size, step = stride;
    Index j = 0;
    while (j < end && sum_of_lanes(abs(P::load(v + j))) == 0) j += width;
    for (; j < end; j += width) {
      const Scalar* const block = values + j * step;
      std::array<Scalar, width> part;
      unrolled<width>([&](int a) {
        const Scalar inverse = inverses[j + a];
        part[a] = v[j + a] * inverse;
        unrolled<width>([&](int b) {
          if (b < a) part[a] -= block[b * step + j + a] * inverse * part[b];
        });
      });
      for (Index i = j + width; i < end; i += width) {
        P sum = P::load(v + i);
        unrolled<width>([&](int a) { sum = sum - part[a] * P::load(block + a * step + i); });
        sum.store(v + i);
      }
      P::of(part).store(v + j);
    }
  }

  /// v ← L⁻ᵀv
  void backward(Scalar* v) const {
    const Index last = size - width, step = stride;
    for (Index j = last; j >= 0; j -= width) {
      const Scalar* const block = values + j * step;
      std::array<P, width> sums;
      unrolled<width>([&](int a) { sums[a] = 0; });
      // From the end, so that the entries found last are needed last.
      for (Index i = last; i > j; i -= width)
        unrolled<width>(
            [&](int a) { sums[a] = sums[a] + P::load(block + a * step + i) * P::load(v + i); });
      std::array<Scalar, width> part;
      unrolled<width>([&](int from_end) {
        const int a = width - 1 - from_end;
        const Scalar inverse = inverses[j + a];
        part[a] = (v[j + a] - sum_of_lanes(sums[a])) * inverse;
        unrolled<width>([&](int b) {
          if (b < from_end)
            part[a] -= block[a * step + j + width - 1 - b] * inverse * part[width - 1 - b];
        });
      });
      P::of(part).store(v + j);
    }
  }
};

}  // namespace lqp::detail
