// Primal-dual active-set steps as an exact method, for a small LCP with a warm start. They keep to
// the solution beside the start, where pivoting might find another.
#pragma once

#include <lqp/linalg/dense/padded_lu.hpp>
#include <lqp/problem/affine_inequality.hpp>
#include <lqp/problem/report.hpp>

namespace lqp::stepper {

template <class Scalar>
class WarmActiveSet {
  using Problem = AffineInequality<Scalar>;

 public:
  static constexpr auto name = "active-set";

  bool takes(const Problem& /*p*/, bool is_warm) { return steps_ = 0, is_warm; }
  Index factorizations() const { return steps_; }

  Step step(const Problem& p, ExactPoint<Scalar>& at) {
    if (steps_++ == most_steps) return Step::stalled;
    const Index n = p.size();
    Scalar *const x = at.values, *const move = at.scratch, *const right = move + n;
    free_.resize(n);
    Index count = 0;
    for (Index j = 0; j < n; ++j) {
      const Scalar before = x[j];
      if (before - p.low[j] < at.f[j] || p.low[j] == p.high[j]) {
        x[j] = p.low[j];
      } else if (p.high[j] - before < -at.f[j]) {
        x[j] = p.high[j];
      } else {
        free_[count++] = int(j);
      }
      move[j] = x[j] - before;
    }
    lu_.reserve(n);
    lu_.clear(count);
    for (Index k = 0; k < count; ++k) right[k] = fill_row(p, k, count, at.f[free_[k]], move);
    if (!lu_.factor(0)) return Step::stalled;
    lu_.solve_in_place(right);
    for (Index k = 0; k < count; ++k) x[free_[k]] = p[free_[k]].project(x[free_[k]] + right[k]);
    return Step::moved;
  }

 private:
  /// A start that needs more is not beside a solution.
  static constexpr int most_steps = 4;
  /// The proximal term, for solutions that are not unique.
  static constexpr Scalar weight = 1000 * detail::epsilon<Scalar>;

  /// Row k of the free block, scaled by its largest entry. Returns its right-hand side.
  Scalar fill_row(const Problem& p, Index k, Index count, Scalar force, const Scalar* move) {
    const Index i = free_[k];
    Scalar *const row = lu_.row(k), largest = 0;
    for (Index j = 0; j < p.size(); ++j) force += p.matrix(i, j) * move[j];
    for (Index l = 0; l < count; ++l)
      largest = std::max(largest, std::abs(row[l] = p.matrix(i, free_[l])));
    const Scalar scale = largest > 0 ? 1 / largest : 1;
    for (Index l = 0; l < count; ++l) row[l] *= scale;
    row[k] += weight;
    return -force * scale;
  }

  detail::PaddedLu<Scalar> lu_;
  detail::SmallBuffer<int, 16> free_;
  int steps_ = 0;
};

}  // namespace lqp::stepper
