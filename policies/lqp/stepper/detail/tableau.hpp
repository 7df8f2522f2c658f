#pragma once

#include <lqp/linalg/dense/lines.hpp>
#include <lqp/linalg/subtract.hpp>
#include <lqp/support/small_buffer.hpp>

namespace lqp::detail {

/// The tableau of w = Mz + z₀·1 + q for complementary pivoting: each row gives a basic variable in
/// terms of the others. Variables 0…n−1 are w, n…2n−1 are z, and 2n is z₀.
template <class Scalar>
class Tableau {
 public:
  /// Fill `entry` and `value` afterwards.
  void reset(Index size) {
    n_ = size;
    // Columns are padded to the SIMD width, so that the pivot loop has no remainder.
    stride_ = padded<Scalar>(size);
    cells_.resize(stride_ * (size + 2));
    std::fill_n(&cells_[0], stride_ * (size + 2), 0);
    labels_.resize(3 * size + 1);
    for (Index k = 0; k < size; ++k) {
      basic(k) = k;
      place(k) = ~k;
      place(size + k) = k;
      entry(k, size) = 1;
    }
    place(2 * size) = size;
    label_ = -1;
    entering_ = 2 * size;
  }

  /// `reset`, with a matrix that lies by columns.
  void assign(const DenseView<Scalar>& m, const Scalar* q) {
    reset(m.size);
    for (Index j = 0; j < n_; ++j) copy_padded(m.line(j), n_, &entry(0, j));
    copy_padded(q, n_, &value(0));
  }

  /// Starts again from the basis of a finished run, for the vector `q(k)`. The tableau of a
  /// principal pivot is a problem of the same class, so the method applies to it as it is.
  template <class Q>
  void restart(Q q) {
    Scalar* const values = &value(0);
    for (Index row = 0; row < n_; ++row) {
      values[row] = basic(row) < n_ ? q(basic(row)) : 0;
      entry(row, place(2 * n_)) = 1;
    }
    for (Index k = 0; k < n_; ++k) {
      if (place(k) >= 0) subtract(values, &entry(0, place(k)), q(k), stride_);
    }
    entering_ = 2 * n_;
  }

  /// One step of iterative refinement, from the true `w(k)` of the rows in which it should be zero.
  template <class W>
  void refine(W w) {
    for (Index k = 0; k < n_; ++k) {
      if (place(k) >= 0) subtract(&value(0), &entry(0, place(k)), w(k), stride_);
    }
  }

  Index size() const { return n_; }
  Scalar& entry(Index row, Index column) { return cells_[column * stride_ + row]; }
  Scalar& value(Index row) { return entry(row, n_ + 1); }
  Scalar z(Index k) { return place(n_ + k) < 0 ? value(~place(n_ + k)) : 0; }

  enum class Outcome { pivoted, done, ray };

  /// Lemke and Howson's first two pivots: zₖ increases until all rows in which it appears are
  /// feasible, and then one z of the other player does likewise. The path ends when zₖ or wₖ leaves
  /// the basis.
  Outcome drop_label(Index k) {
    label_ = k;
    entering_ = n_ + k;
    Outcome outcome = Outcome::pivoted;
    for (int player = 0; player < 2 && outcome == Outcome::pivoted; ++player) {
      const Scalar* rates = &entry(0, place(entering_));
      const auto need = [&](Index i) { return -value(i) / rates[i]; };
      Index row = -1;
      for (Index i = 0; i < n_; ++i) {
        if (rates[i] > 0 && value(i) < 0 && (row < 0 || need(i) >= need(row))) row = i;
      }
      outcome = row < 0 ? Outcome::ray : pivot_on(row);
    }
    return outcome;
  }

  Outcome pivot() {
    const Index row = entering_ == 2 * n_ ? first_row() : blocking_row(place(entering_));
    if (row < 0) return entering_ == 2 * n_ ? Outcome::done : Outcome::ray;
    return pivot_on(row);
  }

 private:
  bool ends_path(Index variable) const {
    return variable == 2 * n_ || (label_ >= 0 && variable % n_ == label_);
  }

  Outcome pivot_on(Index row) {
    const Index column = place(entering_);
    const Index leaving = basic(row);
    exchange(row, column);
    basic(row) = entering_;
    place(entering_) = ~row;
    place(leaving) = column;
    entering_ = leaving < n_ ? leaving + n_ : leaving - n_;
    return ends_path(leaving) ? Outcome::done : Outcome::pivoted;
  }
  Index& basic(Index row) { return labels_[row]; }
  /// The column of a variable, or ~row if it is basic.
  Index& place(Index variable) { return labels_[n_ + variable]; }

  /// The row with the most negative value; the lexicographic rule takes the last among ties.
  Index first_row() {
    Index row = -1;
    for (Index i = 0; i < n_; ++i) {
      if (value(i) < 0 && (row < 0 || value(i) <= value(row))) row = i;
    }
    return row;
  }

  Index blocking_row(Index column) {
    const Scalar* rates = &entry(0, column);
    Scalar largest = 0;
    for (Index i = 0; i < n_; ++i) largest = std::max(largest, std::abs(rates[i]));
    const Scalar least_rate = 1000 * epsilon<Scalar> * largest;
    Index row = -1;
    Scalar least = 0;
    for (Index i = 0; i < n_; ++i) {
      if (!(rates[i] < -least_rate)) continue;
      const Scalar ratio = std::max(value(i), Scalar(0)) / -rates[i],
                   slack = 1000 * epsilon<Scalar> * least;
      if (row < 0 || ratio < least - slack || (ratio <= least + slack && wins_tie(i, row, rates))) {
        row = i;
        least = ratio;
      }
    }
    return row;
  }

  /// Breaks a tie in the ratio test: a variable that ends the path leaves first; otherwise the
  /// lexicographic rule applies, which prevents cycling.
  bool wins_tie(Index a, Index b, const Scalar* rates) {
    if (ends_path(basic(a)) || ends_path(basic(b))) return ends_path(basic(a));
    for (Index k = 0; k < n_; ++k) {
      const auto ratio = [&](Index row) {
        return (place(k) < 0 ? Scalar(~place(k) == row) : -entry(row, place(k))) / -rates[row];
      };
      const Scalar of_a = ratio(a), of_b = ratio(b);
      if (std::abs(of_a - of_b) > 1000 * epsilon<Scalar> * (1 + std::abs(of_a))) return of_a < of_b;
    }
    return false;
  }

  void exchange(Index row, Index column) {
    constexpr Index width = pack_width<Scalar>;
    if (stride_ == width) return exchange_in_registers<1>(row, column);
    if (stride_ == 2 * width) return exchange_in_registers<2>(row, column);
    if (stride_ == 3 * width) return exchange_in_registers<3>(row, column);
    using P = WidePack<Scalar>;
    Scalar* const pivots = &entry(0, column);
    const Scalar inverse = 1 / pivots[row];
    for (Index j = 0; j < n_ + 2; ++j) {
      Scalar* const cells = &entry(0, j);
      const Scalar weight = cells[row] * inverse;
      if (j == column || weight == 0) continue;
      subtract(cells, pivots, weight, stride_);
      cells[row] = -weight;
    }
    for (Index i = 0; i < stride_; i += width) (inverse * P::load(pivots + i)).store(pivots + i);
    pivots[row] = inverse;
  }

  /// It stores only whole packs, since the load of one would wait for the store of a single cell.
  template <int Packs>
  void exchange_in_registers(Index row, Index column) {
    using P = WidePack<Scalar>;
    constexpr Index stride = Packs * P::width;
    Scalar *const first = &cells_[0], *const own = first + column * stride;
    const Scalar inverse = 1 / own[row];
    std::array<P, Packs> pivots, kept;
    unrolled<Packs>([&](int p) {
      const auto is_row = P::generate([](int lane) { return lane; }) == P(row - p * P::width);
      pivots[p] = select(is_row, P(1), P::load(own + p * P::width));
      kept[p] = select(is_row, P(0), P(1));
    });
    for (Scalar *cells = first, *const end = first + (n_ + 2) * stride; cells != end;
         cells += stride) {
      const P weight = cells[row] * inverse;
      unrolled<Packs>([&](int p) {
        (kept[p] * P::load(cells + p * P::width) - weight * pivots[p]).store(cells + p * P::width);
      });
    }
    unrolled<Packs>([&](int p) { (inverse * pivots[p]).store(own + p * P::width); });
  }

  Index n_ = 0, stride_ = 0, entering_ = 0, label_ = -1;
  /// Inline storage for up to six unknowns. More would make the stepper too large for the
  /// allocator's cache of small blocks.
  SmallBuffer<Scalar, 64> cells_;
  SmallBuffer<Index, 19> labels_;
};

}  // namespace lqp::detail
