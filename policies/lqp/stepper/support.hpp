// For a dense, symmetric, semidefinite M, however ill-conditioned: the primal active-set method for
// minimising xᵀMx/2 + qᵀx. The support, the set of free unknowns, changes by one at a time, and the
// Cholesky factor of its block is updated.
#pragma once

#include <lqp/linalg/dense/growing_cholesky.hpp>
#include <lqp/linalg/product.hpp>
#include <lqp/linalg/subtract.hpp>
#include <lqp/problem/context.hpp>
#include <vector>

namespace lqp::stepper {

struct Support {
  static constexpr auto name = "support";
  static constexpr bool needs_matrix = true;

  template <class Scalar>
  static bool suits(const Structure<Scalar>& f, const Space<Scalar>& /*space*/) {
    if (!f.dense || !f.affine()) return false;
    // Test symmetry on a sample, since a full pass can take as long as the solve. An asymmetry
    // elsewhere only makes the method stall.
    const auto& m = *f.dense;
    for (const Index j : {Index(0), m.size / 2, m.size - 1}) {
      for (Index i = 0; i < m.size; i += 1 + m.size / 200) {
        const Scalar gap = m(i, j) - m(j, i);
        if (gap * gap > 1000 * epsilon_of<Scalar> * std::abs(m(i, i) * m(j, j))) return false;
      }
    }
    return true;
  }

  template <class ContextType>
  class Stepper;
};

template <class ContextType>
class Support::Stepper {
  using Scalar = typename ContextType::Scalar;
  using Vector = VectorOf<Scalar>;

 public:
  explicit Stepper(const Support& /*method*/) {}

  void start(const ContextType& context, const Point<Scalar>& point) {
    const Structure<Scalar> f = context.structure();
    if (!f.dense || !f.affine())
      detail::refuse(
          "the method support needs F = Mx + q with M as a dense matrix, on one process");
    m_ = *f.dense;
    const Index n = m_.size;
    from_origin_ =
        std::exchange(revision_, f.revision) != f.revision || x_.size() != n || x_ != point.x;
    work_ = 0;
    idle_rounds_ = 0;
    least_ = infinity_of<Scalar>;
    if (!from_origin_) return;
    usable_ = suits(f, context.space);
    support_.clear();
    factor_.clear();
    in_support_.assign(n, false);
    diagonal_.resize(n);
    for (Index i = 0; i < n; ++i) diagonal_[i] = m_(i, i);
    row_.setZero(detail::padded<Scalar>(n + 1));
    direction_.setZero(row_.size());
    x_ = point.x;
  }

  Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    const auto n = double(m_.size);
    if (!usable_ || work_ > most_work * n * n * n + 1e6 || idle_rounds_ > 5) return Step::stalled;
    if (std::exchange(from_origin_, false)) {
      next.x.setZero();
      context.space.project(next.x);
      x_ = next.x;
      return context.arrive(current, next);
    }
    x_ = current.x;
    moved_ = support_;
    settle(context.space, current);
    const int entered = enter_candidates(context, current);
    if (entered < 0) return Step::stalled;
    idle_rounds_ = entered > 0 || current.residual < least_ / 2 ? 0 : idle_rounds_ + 1;
    least_ = std::min(least_, current.residual);
    context.record("support", Scalar(support_.size()));

    next.x = x_;
    next.f = current.f;
    direction_.head(m_.size) = x_ - current.x;
    // By symmetry M can be read by columns, and only those of the changed unknowns are needed.
    const detail::DenseView<Scalar> columns{m_.values, m_.size, m_.stride, false};
    detail::add_product(columns, direction_.data(), next.f.data(), context.ledger.budget.workers);
    work_ += n * double(moved_.size() + 8);
    context.measure(next);
    return next.finite() ? Step::moved : Step::not_finite;
  }

 private:
  /// The work limit, in units of n³ multiplications: about the cost of an interior-point solve.
  static constexpr double most_work = 4;
  /// Candidates with less than this fraction of the best `gain` wait for the next step.
  static constexpr Scalar least_share = Scalar(0.03);
  static constexpr Scalar noise = 1000 * epsilon_of<Scalar>;

  /// Fᵢ²/Mᵢᵢ: twice the decrease of the objective from minimising over xᵢ alone. Zero if a bound
  /// blocks the move.
  Scalar gain(Interval<Scalar> box, Index i, Scalar f) const {
    const bool blocked = f > 0 ? x_[i] <= box.lower : x_[i] >= box.upper;
    return blocked ? 0 : f * f / std::max(diagonal_[i], detail::tiny<Scalar>);
  }

  /// Moves the support along `direction_` by at most `length`, which it cuts to the first bound.
  /// Returns the place of the unknown that has met it, or −1.
  Index move_support(const Space<Scalar>& space, Scalar& length) {
    Index blocking = -1;
    for (Index k = 0; k < factor_.size(); ++k) {
      const Index i = support_[k];
      const Scalar room = (direction_[k] > 0 ? space[i].upper : space[i].lower) - x_[i];
      if (std::abs(room) < length * std::abs(direction_[k])) {
        length = room / direction_[k];
        blocking = k;
      }
    }
    for (Index k = 0; k < factor_.size() && std::isfinite(length); ++k) {
      const Interval<Scalar> box = space[support_[k]];
      Scalar& x = x_[support_[k]];
      x = k != blocking       ? box.project(x + length * direction_[k])
          : direction_[k] > 0 ? box.upper
                              : box.lower;
    }
    work_ += double(factor_.size() * factor_.size());
    return blocking;
  }

  void leave(Index place) {
    factor_.remove(place, row_.data());
    in_support_[support_[place]] = false;
    support_.erase(support_.begin() + place);
  }

  /// Newton steps that restore F = 0 on the support, after rounding or a change of q.
  void settle(const Space<Scalar>& space, const Point<Scalar>& current) {
    for (Scalar left = 1; left > 0;) {
      for (Index k = 0; k < factor_.size(); ++k) direction_[k] = -left * current.f[support_[k]];
      factor_.forward(direction_.data());
      factor_.backward(direction_.data());
      Scalar length = 1;
      const Index blocking = move_support(space, length);
      if (blocking < 0) return;
      row_.setZero();
      leave(blocking);
      left *= 1 - length;
    }
  }

  /// Adds unknowns in order of `gain`, which is recomputed just before each enters. Returns how
  /// many have moved, or −1 if the objective is unbounded below.
  int enter_candidates(const ContextType& context, const Point<Scalar>& current) {
    const Space<Scalar>& space = context.space;
    queue_.clear();
    for (Index i = 0; i < m_.size; ++i) {
      const Scalar promise = in_support_[i] ? 0 : gain(space[i], i, current.f[i]);
      if (promise > 0 && std::abs(current.f[i]) > context.aim(current) / 100)
        queue_.emplace_back(promise, i);
    }
    std::make_heap(queue_.begin(), queue_.end());
    const Scalar least = queue_.empty() ? 0 : queue_[0].first * least_share;
    int entered = 0;
    for (Index looks = m_.size / 10 + 16; looks > 0 && !queue_.empty() && queue_[0].first > least;
         --looks) {
      std::pop_heap(queue_.begin(), queue_.end());
      const Index j = queue_.back().second;
      Scalar f = current.f[j];
      for (const Index i : moved_) f += m_.line(j)[i] * (x_[i] - current.x[i]);
      const Scalar promise = queue_.back().first = gain(space[j], j, f);
      if (promise < queue_[0].first / 2) {
        std::push_heap(queue_.begin(), queue_.end());
        continue;
      }
      queue_.pop_back();
      if (promise == 0) continue;
      if (context.halted()) break;
      if (std::find(moved_.begin(), moved_.end(), j) == moved_.end()) moved_.push_back(j);
      if (!enter(space, j, f)) return -1;
      ++entered;
    }
    return entered;
  }

  /// Moves unknown j downhill, keeping F = 0 on the support, until Fⱼ = 0 or xⱼ reaches a bound.
  /// Any unknown that reaches a bound on the way leaves the support.
  bool enter(const Space<Scalar>& space, Index j, Scalar f) {
    for (Index k = 0; k < factor_.size(); ++k) row_[k] = m_.line(j)[support_[k]];
    factor_.forward(row_.data());
    const Scalar sign = f > 0 ? -1 : 1, bound = f > 0 ? space[j].lower : space[j].upper;
    for (Scalar force = std::abs(f);;) {
      const Index k = factor_.size();
      const Scalar exact = diagonal_[j] - detail::dot(row_.data(), row_.data(), k);
      if (exact < -std::sqrt(noise) * std::abs(diagonal_[j])) return false;
      const Scalar curvature = std::max(exact, noise * diagonal_[j]);
      direction_.head(k) = -sign * row_.head(k);
      factor_.backward(direction_.data());
      const Scalar room = std::abs(bound - x_[j]), free = force / curvature;
      Scalar length = std::min(room, free);
      const Index blocking = move_support(space, length);
      if (!std::isfinite(length)) return false;
      x_[j] = length == room ? bound : space[j].project(x_[j] + sign * length);
      if (blocking >= 0) {
        force = std::max(Scalar(0), force - length * curvature);
        leave(blocking);
        continue;
      }
      if (length == room) return true;
      factor_.append(row_.data(), std::sqrt(curvature));
      support_.push_back(j);
      in_support_[j] = true;
      return true;
    }
  }

  detail::DenseView<Scalar> m_;
  std::uint64_t revision_ = 0;
  bool usable_ = false, from_origin_ = true;
  /// The support in the order of the factor; and all that may have moved in this step.
  std::vector<Index> support_, moved_;
  std::vector<char> in_support_;
  detail::GrowingCholesky<Scalar> factor_;
  std::vector<std::pair<Scalar, Index>> queue_;
  Vector x_, diagonal_, row_, direction_;
  double work_ = 0;
  Scalar least_ = 0;
  int idle_rounds_ = 0;
};

}  // namespace lqp::stepper
