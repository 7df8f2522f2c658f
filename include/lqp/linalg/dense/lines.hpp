// Products with the lines of a small dense matrix, with no set-up and the sums in registers.
#pragma once

#include <array>
#include <bit>
#include <lqp/linalg/matrix_view.hpp>
#include <lqp/support/pack.hpp>

namespace lqp::detail {

template <class Scalar>
using WidePack = Pack<Scalar, pack_width<Scalar>>;

/// The least length from `size` on that is a whole number of packs.
template <class Scalar>
constexpr Index padded(Index size) {
  return (size + pack_width<Scalar> - 1) / pack_width<Scalar> * pack_width<Scalar>;
}

/// Calls `body(k)` for k = 0…Count−1, with no loop.
template <int Count>
[[gnu::always_inline]] inline void unrolled(auto body) {
#pragma GCC unroll 8
  for (int k = 0; k < Count; ++k) body(k);
}

template <class P>
typename P::Scalar sum_of_lanes(P pack) {
  if constexpr (P::width == 4) return (pack[0] + pack[2]) + (pack[1] + pack[3]);
  typename P::Scalar sum = pack[0];
  for (int lane = 1; lane < P::width; ++lane) sum += pack[lane];
  return sum;
}

template <class P>
typename P::Scalar largest_lane(P pack) {
  typename P::Scalar largest = pack[0];
  unrolled<P::width>([&](int lane) { largest = std::max(largest, pack[lane]); });
  return largest;
}

/// The largest of each of the values, none negative, that `body(kind, i)` returns for the packs of
/// that kind from i on. The last pack overlaps the one before it, so a body must bear repeating.
template <class Scalar>
[[gnu::always_inline]] inline auto largest_over(Index length, auto body) {
  const auto run = [&]<class P>(P kind) {
    decltype(body(kind, 0)) packs;
    constexpr int count = std::tuple_size_v<decltype(packs)>;
    packs.fill(0);
    for (Index i = 0; i < length; i += P::width) {
      const auto values = body(kind, std::min(i, length - P::width));
      unrolled<count>([&](int k) { packs[k] = max(packs[k], values[k]); });
    }
    std::array<Scalar, count> largest;
    unrolled<count>([&](int k) { largest[k] = largest_lane(packs[k]); });
    return largest;
  };
  return length < pack_width<Scalar> ? run(Pack<Scalar, 1>(0)) : run(WidePack<Scalar>(0));
}

/// Calls `visit(i)`, in order, for the few i in a range that the masks `test(kind, i)` pick out.
template <class Scalar>
[[gnu::always_inline]] inline void for_each_where(Index first, Index end, auto test, auto visit) {
  const auto run = [&]<class P>(P kind) {
    for (; first + P::width <= end; first += P::width) {
      for (unsigned lanes = test(kind, first).lanes(); lanes != 0; lanes &= lanes - 1)
        visit(first + std::countr_zero(lanes));
    }
  };
  run(WidePack<Scalar>(0));
  run(Pack<Scalar, 1>(0));
}

/// The pack of `values` that ends at `length`, with zeros in the lanes that whole packs from the
/// start have covered. It stands for the scalar loop at the end of a sum.
template <class Scalar>
[[gnu::always_inline]] inline WidePack<Scalar> remainder_of(const Scalar* values, Index length) {
  using P = WidePack<Scalar>;
  const P lanes = P::generate([](int lane) { return lane; });
  return select(lanes < P(P::width - length % P::width), P(0), P::load(values + length - P::width));
}

/// Copies by whole packs, with zeros for the padding.
template <class Scalar>
inline void copy_padded(const Scalar* from, Index length, Scalar* to) {
  using P = WidePack<Scalar>;
  Index i = 0;
  for (; i + P::width <= length; i += P::width) P::load(from + i).store(to + i);
  if (i == length) return;
  std::array<Scalar, P::width> rest;
  unrolled<P::width>([&](int lane) { rest[lane] = i + lane < length ? from[i + lane] : 0; });
  P::of(rest).store(to + i);
}

/// Of a padded vector.
template <class Scalar>
inline Scalar squared_norm(const Scalar* v, Index length) {
  using P = WidePack<Scalar>;
  P sum = 0;
  for (Index i = 0; i < length; i += P::width) sum = sum + P::load(v + i) * P::load(v + i);
  return sum_of_lanes(sum);
}

template <int Packs, class Scalar>
void subtract_lines_in_packs(Scalar* out, const Scalar* lines, Index stride, const Scalar* weights,
                             Index step, Index count) {
  using P = WidePack<Scalar>;
  std::array<P, Packs> sums;
  unrolled<Packs>([&](int p) { sums[p] = P::load(out + p * P::width); });
  for (Index k = 0; k < count; ++k, lines += stride) {
    const P weight = weights[k * step];
    unrolled<Packs>([&](int p) { sums[p] = sums[p] - weight * P::load(lines + p * P::width); });
  }
  unrolled<Packs>([&](int p) { sums[p].store(out + p * P::width); });
}

/// out −= Σₖ weights[k·step]·line(k), over a `length` that is padded.
template <class Scalar>
void subtract_lines(Scalar* out, const Scalar* lines, Index stride, const Scalar* weights,
                    Index step, Index count, Index length) {
  constexpr Index width = pack_width<Scalar>;
  static constexpr std::array kernels{
      subtract_lines_in_packs<1, Scalar>, subtract_lines_in_packs<2, Scalar>,
      subtract_lines_in_packs<3, Scalar>, subtract_lines_in_packs<4, Scalar>,
      subtract_lines_in_packs<5, Scalar>, subtract_lines_in_packs<6, Scalar>,
      subtract_lines_in_packs<7, Scalar>, subtract_lines_in_packs<8, Scalar>};
  for (Index i = 0; i < length; i += 8 * width)
    kernels[std::min<Index>((length - i) / width, 8) - 1](out + i, lines + i, stride, weights, step,
                                                          count);
}

template <int Count, bool Absolute, class Scalar>
[[gnu::always_inline]] inline void dot_some_lines(Scalar* out, auto line, const Scalar* x,
                                                  Index length) {
  using P = WidePack<Scalar>;
  std::array<P, Count> sums;
  std::array<const Scalar*, Count> lines;
  unrolled<Count>([&](int k) { sums[k] = 0, lines[k] = line(k); });
  const auto add = [&](Index i, P part) {
    unrolled<Count>([&](int k) {
      const P entries = P::load(lines[k] + i);
      sums[k] = sums[k] + (Absolute ? abs(entries) : entries) * part;
    });
  };
  for (Index i = 0; i + P::width <= length; i += P::width) add(i, P::load(x + i));
  if (length % P::width != 0) add(length - P::width, remainder_of(x, length));
  unrolled<Count>([&](int k) { out[k] = sum_of_lanes(sums[k]); });
}

/// out[k] = line(k)·x for each k below `count`; or |line(k)|·x.
template <bool Absolute = false, class Scalar>
void dot_lines(Scalar* out, Index count, auto line, const Scalar* x, Index length) {
  Index k = 0;
  const auto from_k = [&](int next) { return line(k + next); };
  if (length < pack_width<Scalar>) {
    for (; k < count; ++k) {
      Scalar sum = 0;
      for (Index i = 0; i < length; ++i)
        sum += (Absolute ? std::abs(line(k)[i]) : line(k)[i]) * x[i];
      out[k] = sum;
    }
  }
  for (; k + 4 <= count; k += 4) dot_some_lines<4, Absolute>(out + k, from_k, x, length);
  // The last four overlap those before them.
  if (k < count && count >= 4)
    return k = count - 4, dot_some_lines<4, Absolute>(out + k, from_k, x, length);
  for (; k < count; ++k) dot_some_lines<1, Absolute>(out + k, from_k, x, length);
}

/// Sets f = q + Mx and terms = |M|·sizes, for the `Packs` packs of rows from `first` on. One that
/// would pass the end overlaps the one before it.
template <int Packs, class P, class Scalar>
[[gnu::always_inline]] inline void multiply_some_rows(const DenseView<Scalar>& m, const Scalar* q,
                                                      const Scalar* x, const Scalar* sizes,
                                                      Index first, Scalar* f, Scalar* terms) {
  std::array<P, Packs> sums, absolute;
  std::array<Index, Packs> rows;
  unrolled<Packs>([&](int p) {
    rows[p] = std::min(first + p * P::width, m.size - P::width);
    sums[p] = P::load(q + rows[p]), absolute[p] = 0;
  });
  for (Index j = 0; j < m.size; ++j) {
    unrolled<Packs>([&](int p) {
      const P entries = P::load(m.line(j) + rows[p]);
      sums[p] = sums[p] + entries * x[j];
      absolute[p] = absolute[p] + abs(entries) * sizes[j];
    });
  }
  unrolled<Packs>([&](int p) { sums[p].store(f + rows[p]), absolute[p].store(terms + rows[p]); });
}

/// f = q + Mx and terms = |M|·sizes.
template <class Scalar>
void multiply_with_sizes(const DenseView<Scalar>& m, const Scalar* q, const Scalar* x,
                         const Scalar* sizes, Scalar* f, Scalar* terms) {
  using P = WidePack<Scalar>;
  const Index n = m.size;
  Index i = 0;
  if (m.by_rows) {
    dot_lines(
        f, n, [&](Index k) { return m.line(k); }, x, n);
    dot_lines<true>(
        terms, n, [&](Index k) { return m.line(k); }, sizes, n);
    for (; i < n; ++i) f[i] += q[i];
  }
  for (; i + 2 * P::width < n; i += 4 * P::width)
    multiply_some_rows<4, P>(m, q, x, sizes, i, f, terms);
  for (; i < n && n >= P::width; i += P::width)
    multiply_some_rows<1, P>(m, q, x, sizes, i, f, terms);
  for (; i < n; ++i) multiply_some_rows<1, Pack<Scalar, 1>>(m, q, x, sizes, i, f, terms);
}

}  // namespace lqp::detail
