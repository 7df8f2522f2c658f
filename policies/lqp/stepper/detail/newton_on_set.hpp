// Rockafellar's proximal point method, with semismooth Newton steps on the natural residual of each
// of its problems. The weight of the proximal term follows how easily those are solved.
#pragma once

#include <lqp/stepper/detail/assembled_system.hpp>

namespace lqp::detail {

template <class ContextType>
class NewtonOnSet {
  using Scalar = typename ContextType::Scalar;
  using Vector = VectorOf<Scalar>;

 public:
  explicit NewtonOnSet(const auto& linear) : jacobian_(linear), equations_(linear) {}

  void start(const ContextType& context, const Point<Scalar>& point) {
    jacobian_.start(context);
    none_.setZero(point.x.size());
    trial_.resize(point.x.size());
    scale_ = 0;
    weight_ = 1;
    least_ = unbounded<Scalar>;
    fruitless_ = 0;
  }

  Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    if (current.residual < Scalar(0.9) * least_) least_ = current.residual, fruitless_ = 0;
    if (scale_ == 0 && !find_scale(current)) return Step::stalled;
    for (centre_ = current.x; ++fruitless_ < 60 && weight_ < Scalar(1e6); weight_ *= 4) {
      next = current;
      Scalar error = residual_at(context, next);
      const Scalar goal = error / 10;
      int steps = 0;
      for (; steps < 10 && error > goal && next.residual > context.tolerance(); ++steps) {
        if (context.halted() || !linearize(context, next)) return Step::stalled;
        if (!descend(context, next, error)) break;
      }
      if (error > goal && next.residual > context.tolerance()) continue;
      weight_ = std::max(weight_ / Scalar(steps <= 3 ? 5 : 1.5), 100 * epsilon<Scalar>);
      context.record("perturbation", weight_);
      return Step::moved;
    }
    return Step::stalled;
  }

 private:
  bool find_scale(const Point<Scalar>& at) {
    if (!jacobian_.linearize(at) || !jacobian_.largest_entries(Vector::Ones(at.x.size()), move_))
      return false;
    const Scalar size =
        std::isnormal(move_.mean()) ? move_.mean() : at.f.norm() / (1 + at.x.norm());
    scale_ = std::isnormal(size) ? 1 / size : 1;
    return true;
  }

  Scalar length() const { return scale_ / (1 + weight_); }

  /// Sets `aim_`, the point that is projected, and `residual_`; returns the norm of that.
  Scalar residual_at(const ContextType& context, const Point<Scalar>& at) {
    residual_ = aim_ = at.x - length() * at.f - weight_ / (1 + weight_) * (at.x - centre_);
    context.space.project(residual_, length());
    return (residual_ = at.x - residual_).norm();
  }

  /// With the projection's derivative D, the matrix is I + D(length·J − I/(1 + weight)).
  bool linearize(const ContextType& context, const Point<Scalar>& at) {
    const Index n = at.x.size();
    entries_.clear();
    if (!jacobian_.linearize(at) ||
        !(*context.space.set())
             ->add_derivative(aim_.template cast<double>(), double(length()), 0, entries_))
      return false;
    Eigen::SparseMatrix<double> slopes(n, n), inner(n, n);
    slopes.setFromTriplets(entries_.begin(), entries_.end());
    entries_.clear();
    jacobian_.for_each_entry([&](Index i, Index j, Scalar value) {
      if (value != 0) entries_.emplace_back(int(i), int(j), double(length() * value));
    });
    for (int i = 0; i < n; ++i) entries_.emplace_back(i, i, -1 / double(1 + weight_));
    inner.setFromTriplets(entries_.begin(), entries_.end());
    const Eigen::SparseMatrix<double> product = slopes * inner;
    return equations_.assign(context, n, [&](auto add) {
      view_columns(product).for_each(
          [&](Index i, Index j, double value) { add(i, j, Scalar(value)); });
      for (Index i = 0; i < n; ++i) add(i, i, 1);
    });
  }

  bool descend(const ContextType& context, Point<Scalar>& point, Scalar& error) {
    auto& system = equations_.system;
    if (!system.factor(none_) || !system.solve(residual_, move_, Scalar(1e-6))) return false;
    for (Scalar share = 1; share > Scalar(0.01); share /= 2) {
      trial_.x = point.x - share * move_;
      context.space.project(trial_.x, 0);
      context.evaluate(trial_);
      const Scalar reached = trial_.finite() ? residual_at(context, trial_) : error;
      if (!(reached < error)) continue;
      error = reached;
      point.swap(trial_);
      return true;
    }
    return false;
  }

  LinearSystem<ContextType> jacobian_;
  AssembledSystem<ContextType> equations_;
  AnySet::Entries entries_;
  Point<Scalar> trial_;
  Vector centre_, aim_, residual_, move_, none_;
  /// F is multiplied by the scale, so that its Jacobian has entries near 1.
  Scalar scale_ = 0, weight_ = 1, least_ = 0;
  int fruitless_ = 0;
};

}  // namespace lqp::detail
