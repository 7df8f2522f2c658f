// For obstacle problems. Active-set steps free only one layer of the grid each, so their number
// grows with the grid. Here the bounds first act as springs, stiffer with each Newton step, and the
// contact region moves by half its remaining error each time; rigid bounds finish. Steps are solved
// loosely, by multigrid where the matrix suits it.
#pragma once

#include <lqp/linear/automatic.hpp>
#include <lqp/parameter.hpp>

namespace lqp::stepper {

template <class Linear>
struct PenaltyWith {
  static constexpr auto name = "penalty";

  double stiffening = 4;
  Linear linear{};

  template <class Other>
  using with = PenaltyWith<Other>;
  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.linear);
  }

  static constexpr auto parameters() {
    return describe(Parameter{"stiffening", &PenaltyWith::stiffening, Range::above(1),
                              "growth of the penalty per step"});
  }

  template <class ContextType>
  class Stepper;
};

template <class Linear>
template <class ContextType>
class PenaltyWith<Linear>::Stepper {
  using Scalar = typename ContextType::Scalar;
  using Vector = VectorOf<Scalar>;

 public:
  static constexpr bool returns_best = true;

  explicit Stepper(const PenaltyWith& method)
      : system_(method.linear, Solves::loose),
        stiffening_(static_cast<Scalar>(method.stiffening)) {}

  void start(const ContextType& context, const Point<Scalar>& point) {
    system_.start(context);
    shift_.setOnes(point.x.size());
    const std::uint64_t revision = context.structure().matrix_revision;
    if (revision == 0 || std::exchange(revision_, revision) != revision) {
      if (!system_.linearize(point) || !system_.largest_entries(shift_, diagonal_))
        diagonal_ = shift_;
      for (Scalar& size : diagonal_) size = size > 0 ? size : 1;
    }
    held_.assign(point.x.size(), false);
    least_ = infinity_of<Scalar>;
    steps_ = fruitless_ = 0;
    floats_ = false;
  }

  Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    if (steps_++ == 0 && choose_start(context, current, next)) return Step::moved;
    if (!system_.linearize(current)) return Step::stalled;
    while (fruitless_ <= patience) {
      const bool soft = stiffness_ < rigid;
      const Scalar accuracy = pose(context, current, soft);
      if (!system_.factor(shift_) || !system_.solve(rhs_, move_, accuracy)) break;
      x_ += move_;
      next.x = x_;
      context.space.project(next.x);
      context.record("beta", stiffness_);
      context.record("damping", damping_);
      if (const Step outcome = context.arrive(current, next); outcome != Step::moved)
        return outcome;
      if (soft) {
        stiffen(context);
        return Step::moved;
      }
      if (accepts(context, current, next)) return Step::moved;
    }
    return Step::stalled;
  }

 private:
  static constexpr Scalar rigid = Scalar(0.5);
  /// Rigid steps that may pass without halving the residual.
  static constexpr int patience = 30;
  /// In the soft steps a proximal term, this much softer than the first springs, holds a body that
  /// nothing else holds yet.
  static constexpr Scalar tether = Scalar(0.02);

  Scalar squared_residual(const ContextType& context, const Point<Scalar>& point) const {
    return context.space.template reduce<1>([&](auto at) {
      const auto move = at.box.residual(at(point.x), at(point.f) / at(diagonal_));
      return std::array{move * move * at(diagonal_)};
    })[0];
  }

  /// The origin shows how good the start is. A better start has less of a way to go, and begins
  /// with stiffer springs; a worse one is left for the origin, and then this returns true.
  bool choose_start(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    next.x.setZero();
    context.space.project(next.x);
    context.evaluate(next);
    const Scalar gain =
        next.finite() ? squared_residual(context, next) / squared_residual(context, current) : 1;
    const bool moves = gain < 1;
    // The softest mode of a square grid is about this much softer than the diagonal.
    const Scalar softest = 10 / Scalar(context.space.total_size());
    bool touches = false;
    for (Index i = 0; i < current.x.size() && gain > 10; ++i)
      touches |= current.x[i] == context.space[i].lower || current.x[i] == context.space[i].upper;
    stiffness_ = softest * (context.space.any(touches) ? gain : 1);
    damping_ = stiffness_ < rigid ? tether * softest : 0;
    x_ = moves ? next.x : current.x;
    return moves;
  }

  /// Sets the shift and the right-hand side, and returns the accuracy that the step deserves. With
  /// springs x_ may leave the box; F is extended there by its Jacobian.
  Scalar pose(const ContextType& context, const Point<Scalar>& current, bool soft) {
    Index changes = 0;
    for (Index i = 0; i < x_.size(); ++i) {
      const Interval<Scalar> box = context.space[i];
      const Scalar aim = soft ? x_[i] : current.x[i] - current.f[i] / diagonal_[i];
      const bool held = box.project(aim) != aim || box.lower == box.upper;
      changes += held != bool(std::exchange(held_[i], held));
      shift_[i] = !held  ? damping_ * diagonal_[i]
                  : soft ? stiffness_ * diagonal_[i]
                         : infinity_of<Scalar>;
      if (!soft) x_[i] = held ? box.project(aim) : current.x[i];
    }
    changes_ = context.space.sum(Scalar(changes));
    context.record("changes", changes_);
    move_ = x_ - current.x;
    if (context.space.any(!move_.isZero(0))) {
      system_.multiply(move_, rhs_);
      rhs_ = -rhs_ - current.f;
    } else {
      rhs_ = -current.f;
    }
    if (soft) rhs_ -= shift_.cwiseProduct(move_);
    if (soft || changes_ > 0) return Scalar(0.25);
    return std::clamp(Scalar(0.3) * context.tolerance() / current.residual, Scalar(1e-3),
                      Scalar(0.1));
  }

  /// The first moves also show how soft the matrix is: a plate is far softer than a membrane.
  void stiffen(const ContextType& context) {
    if (steps_ <= 4 && !floats_) {
      const auto [energy, size] = context.space.template reduce<2>([&](auto at) {
        const auto move = at(move_);
        return std::array{move * (at(rhs_) - at(shift_) * move), move * move * at(diagonal_)};
      });
      const Scalar softest = 2 * energy / size;
      // A body that moves as a whole says nothing about how it bends.
      floats_ = !(softest > damping_ / 50);
      if (!floats_ && 10 * softest < stiffness_ && damping_ > tether * softest) {
        stiffness_ = softest;
        damping_ = tether * softest;
        return;
      }
    }
    stiffness_ *= changes_ > 0 || steps_ <= 2 ? stiffening_ : stiffening_ * stiffening_;
    if (stiffness_ >= rigid) damping_ = 0;
  }

  /// A rigid step that raises both the residual and the energy is taken again with a proximal term,
  /// as a singular matrix needs.
  bool accepts(const ContextType& context, const Point<Scalar>& current,
               const Point<Scalar>& next) {
    fruitless_ = next.residual < least_ / 2 ? 0 : fruitless_ + 1;
    if (fruitless_ == 0) least_ = next.residual;
    const auto [rise] = context.space.template reduce<1>([&](auto at) {
      return std::array{(at(next.x) - at(current.x)) * (at(next.f) + at(current.f))};
    });
    const bool worse = rise > 0 && next.residual > (damping_ > 0 ? 1 : 10) * current.residual;
    damping_ = worse ? std::max(5 * damping_, Scalar(1e-6)) : damping_ / 2;
    return !worse;
  }

  LinearSystem<ContextType> system_;
  Scalar stiffening_;
  std::uint64_t revision_ = 0;
  Vector x_, diagonal_, shift_, rhs_, move_;
  std::vector<char> held_;
  /// The springs and the proximal term, as shares of the diagonal.
  Scalar stiffness_ = 0, damping_ = 0;
  Scalar least_ = 0, changes_ = 0;
  bool floats_ = false;
  int steps_ = 0, fruitless_ = 0;
};

using Penalty = PenaltyWith<linear::Automatic>;

}  // namespace lqp::stepper
