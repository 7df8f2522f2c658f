// The stopping test after an exact method, in one pass over the data. Of the test's two ways to
// pass it has only the first, a backward error at the level of rounding, and its floors are lower.
#pragma once

#include <lqp/linalg/dense/lines.hpp>
#include <lqp/problem/affine_inequality.hpp>
#include <lqp/support/finite.hpp>
#include <lqp/transform/scaling/accuracy.hpp>

namespace lqp::detail {

template <class Scalar>
class ExactTest {
 public:
  ExactTest(const AffineInequality<Scalar>& problem, ExactPoint<Scalar>& point)
      : p_(problem), at_(point) {
    const Accuracy accuracy =
        std::is_same_v<Scalar, double> ? Accuracy{} : Accuracy::of(epsilon<Scalar>);
    tight_ = Scalar(accuracy.tight), small_ = Scalar(accuracy.small);
    growth_ = Scalar(accuracy.tight / accuracy.floor);
  }

  /// Evaluates everything at x and y, and returns whether they are a solution. The point may hold
  /// Ax already.
  bool passes(bool has_row_values = false) {
    at_.residual = at_.backward_error = 0;
    at_.violated_count = 0;
    size_unknowns();
    multiply_with_sizes(p_.matrix, p_.q, at_.values, at_.sizes, at_.f, at_.terms);
    if (p_.rows > 0) measure_rows(has_row_values);
    measure_unknowns(p_.rows > 0 ? at_.gradient : at_.f);
    if (!(at_.residual < huge<Scalar>)) at_.residual = at_.backward_error = unbounded<Scalar>;
    return at_.backward_error <= tight_ && shows_data();
  }

  /// Whether some row shows that the point is no solution, and that its residual is above `least`.
  /// The first mostly does, at a cold start. It sets only a lower bound on the residual.
  bool fails_by(Scalar least) {
    const Scalar* const x = at_.values;
    for (Index i = 0; i < p_.size() && p_.rows == 0; ++i) {
      Scalar force = p_.q[i], size = std::abs(force);
      for (Index j = 0; j < p_.size(); ++j)
        force += p_.matrix(i, j) * x[j], size += std::abs(p_.matrix(i, j) * x[j]);
      const Scalar room = force > 0 ? x[i] - p_.low[i] : p_.high[i] - x[i];
      at_.residual = std::min(std::abs(force), room);
      if (at_.residual > least && std::abs(force) > small_ * size && room > small_ * std::abs(x[i]))
        return true;
    }
    return false;
  }

  /// After `passes`: whether the point is not so large that rounding hides the data.
  bool shows_data() const { return !(hides_data_ && has_diverged()); }

 private:
  /// An unknown that should be zero carries the rounding errors of the others. The floor is
  /// compared in the method's scales, and capped in the caller's units in case those are poor.
  void size_unknowns() {
    const Index n = p_.size();
    const Scalar *x = at_.values, *y = at_.y + n, *q = p_.q, *d = at_.scales,
                 *inverse = d ? d + n : d;
    Scalar* const sizes = at_.sizes;
    if (!d) {
      for (Index j = 0; j < n; ++j) sizes[j] = std::abs(x[j]);
      return;
    }
    const auto [level, of_x] = largest_over<Scalar>(n, [=]<class P>(P, Index j) {
      const P size = abs(P::load(x + j));
      return std::array{max(size * P::load(d + j), abs(P::load(q + j)) * P::load(inverse + j)),
                        size};
    });
    const auto [of_y] = largest_over<Scalar>(
        p_.rows, [=]<class P>(P, Index i) { return std::array{abs(P::load(y + i))}; });
    const Scalar floor = floor_ = small_ * level, cap = small_ * std::max(of_x, of_y);
    largest_over<Scalar>(n, [=]<class P>(P, Index j) {
      max(abs(P::load(x + j)), min(floor * P::load(inverse + j), P(cap))).store(sizes + j);
      return std::array<P, 0>{};
    });
  }

  void measure_rows(bool has_values) {
    const Index n = p_.size(), count = p_.constraints();
    const Scalar *low = p_.low, *high = p_.high, *y = at_.y, *a = p_.a;
    Scalar *const values = at_.values, *const sizes = at_.sizes;
    std::copy_n(at_.f, n, at_.gradient);
    if (!has_values)
      dot_lines(
          values + n, p_.rows, [=](Index k) { return a + k * n; }, values, n);
    // Most rows hold, and have no multiplier. A NaN does not hold.
    const auto is_busy = [&]<class P>(P /*kind*/, Index i) {
      const P value = P::load(values + i);
      abs(value).store(sizes + i);
      return !(P::load(y + i) == 0 && P::load(low + i) <= value + 0 * value &&
               value <= P::load(high + i));
    };
    for_each_where<Scalar>(n, count, is_busy, [this](Index i) { measure_row(i); });
  }

  void measure_row(Index i) {
    const Scalar value = at_.values[i], y = at_.y[i], residual = std::abs(p_[i].residual(value, y));
    at_.residual = is_finite(value + y) ? std::max(at_.residual, residual) : unbounded<Scalar>;
    if (y == 0) at_.violated[at_.violated_count++] = int(i);
    // A point that has failed by far needs no more evidence against it.
    if (y == 0 && at_.backward_error > small_) return;
    const Scalar side = y > 0 ? p_.low[i] : y < 0 ? p_.high[i] : p_[i].project(value);
    const Scalar gap = std::abs(value - side), size = at_.sizes[i] = add_row(p_.row(i), y) + gap;
    if (!(gap <= at_.backward_error * size)) at_.backward_error = gap < size ? gap / size : 1;
    hides_data_ |= side != 0 && growth_ * size > std::abs(side);
  }

  /// Adds a row's part of the gradient and its terms, and returns |row|·sizes.
  Scalar add_row(const Scalar* row, Scalar y) const {
    const Index n = p_.size();
    Scalar *const gradient = at_.gradient, *const terms = at_.terms, *const sizes = at_.sizes;
    Index j = 0;
    const auto add = [&]<class P>(P sum) {
      for (; j + P::width <= n; j += P::width) {
        const P entries = P::load(row + j), absolute = abs(entries);
        sum = sum + absolute * P::load(sizes + j);
        (P::load(gradient + j) - y * entries).store(gradient + j);
        (P::load(terms + j) + std::abs(y) * absolute).store(terms + j);
      }
      return sum_of_lanes(sum);
    };
    const Scalar most = add(WidePack<Scalar>(0));
    return most + add(Pack<Scalar, 1>(0));
  }

  void measure_unknowns(const Scalar* forces) {
    const Index n = p_.size();
    const Scalar *d = at_.scales, *terms = at_.terms;
    const auto of_terms = [=]<class P>(P, Index j) { return std::array{P::load(terms + j)}; };
    const Scalar cap = d ? small_ * largest_over<Scalar>(n, of_terms)[0] : 0;
    const auto [residual, error, hides] = largest_over<Scalar>(n, [&, this]<class P>(P, Index j) {
      const P x = P::load(at_.values + j), g = P::load(forces + j), force = abs(g),
              constant = abs(P::load(p_.q + j));
      const P room = select(g > 0, x - P::load(p_.low + j), P::load(p_.high + j) - x),
              gap = min(force, room);
      const P size = P::load(terms + j) + force + (d ? min(floor_ * P::load(d + j), P(cap)) : P(0));
      g.store(at_.gradient + j);
      return std::array{select(size < huge<Scalar>, gap, P(unbounded<Scalar>)),
                        select(gap > 0, min(force / size, room / P::load(at_.sizes + j)), P(0)),
                        select(constant > 0 && growth_ * size > constant, P(1), P(0))};
    });
    at_.residual = std::max(at_.residual, residual);
    at_.backward_error = std::max(at_.backward_error, error);
    hides_data_ |= hides > 0;
  }

  /// A row whose constant is lost in rounding is harmless if x is no larger than the data imply.
  bool has_diverged() const {
    if (!at_.scales) return true;
    const Index n = p_.size();
    Scalar reach = 0, data = 0;
    for (Index j = 0; j < n; ++j) {
      const Scalar x = at_.values[j], d = at_.scales[j];
      reach = std::max(reach, std::abs(x) * d);
      data = std::max(
          {data, std::abs(p_.q[j]) / d, x == p_.low[j] || x == p_.high[j] ? std::abs(x) * d : 0});
    }
    for (Index i = n; i < p_.constraints(); ++i) {
      Scalar norm = 0;
      for (Index j = 0; j < n && at_.y[i] != 0; ++j) norm += std::abs(p_.row(i)[j]) / at_.scales[j];
      if (norm > 0) data = std::max(data, std::abs(at_.y[i] > 0 ? p_.low[i] : p_.high[i]) / norm);
    }
    return growth_ * reach > data;
  }

  const AffineInequality<Scalar>& p_;
  ExactPoint<Scalar>& at_;
  /// `growth_`: the least share of its row's size at which a constant still shows.
  Scalar tight_, small_, growth_, floor_ = 0;
  bool hides_data_ = false;
};

}  // namespace lqp::detail
