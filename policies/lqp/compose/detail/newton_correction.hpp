// The full Newton step from a point, scaled as in the stopping test. Its length estimates the error
// of x only if it solves the linearised problem, which is checked: an inexact solve, a wrong active
// set or a singular matrix can each prevent that.
#pragma once

#include <lqp/compose/detail/krylov_correction.hpp>
#include <lqp/jacobian/natural_system.hpp>
#include <lqp/linear/automatic.hpp>
#include <lqp/transform/scaling/equilibrated.hpp>

namespace lqp::detail {

template <class Scalar, bool MayBeSparse>
class NewtonCorrection {
  using Vector = VectorOf<Scalar>;
  using Context = ErasedContext<Scalar, true, MayBeSparse>;

 public:
  /// x plus the step; it may lie outside the box or the set.
  Vector target;
  double length = 0;
  bool solves_model = false;
  KrylovCorrection<Scalar> by_products;

  explicit NewtonCorrection(const auto& linear)
      : system_(linear, Solves::loose), assembled_(linear) {}

  /// `sizes` must have been computed at this point. False if no step can be computed.
  bool find(Sizes<Scalar>& sizes, const Point<Scalar>& at) {
    function_ = Context::Function::to(sizes.context().function);
    const Context context{sizes.context().space, function_, sizes.context().ledger};
    double left = sizes.backward_error(at.x, at.f);
    AnySet::Entries derivative;
    if (sizes.set && !(sizes.jacobian->has_entries() &&
                       sizes.set->add_derivative(sizes.aim, 1, 0, derivative))) {
      solves_model = false;
      if (!by_products.find(sizes, at, target)) return false;
      length = sizes.distance(target - at.x);
      return true;
    }
    if (!(sizes.set ? factor_on_set(context, sizes, std::move(derivative))
                    : factor_on_box(context, sizes, at)))
      return false;
    // Without a preconditioner, smooth errors barely show in the residual, so solve more tightly.
    const Accuracy& small = sizes.accuracy;
    const double wanted = !sizes.jacobian->has_entries() && !context.structure().native
                              ? std::min(reduction * left, small.small * small.small)
                              : reduction * left;
    const double goal = std::max(wanted, small.tight);
    target = at.x;
    f_ = at.f;
    for (int round = 0; round < most_rounds; ++round) {
      const auto accuracy = Scalar(std::min(goal / left / 2, 0.1));
      if (!(sizes.set ? solve_on_set(sizes, accuracy) : solve_on_box(sizes, accuracy)))
        return false;
      multiply(sizes, move_, change_);
      target += move_;
      f_ += change_;
      const double before = std::exchange(left, sizes.backward_error(target, f_));
      if (left <= goal || !(left < before / 2)) break;
    }
    solves_model = left <= goal;
    length = sizes.distance(target - at.x);
    for (Index i = 0; !sizes.set && i < target.size(); ++i) {
      if (is_active(i)) target[i] = bounds_[i];
    }
    return length < infinity;
  }

 private:
  /// The factor by which the step must reduce the backward error of the linearised problem.
  /// Iterative refinement stops once a round fails to halve that error.
  static constexpr double reduction = 2e-3;
  static constexpr int most_rounds = 8;

  bool is_active(Index i) const { return shift_[i] == unbounded<Scalar>; }

  void multiply(Sizes<Scalar>& sizes, const Vector& v, Vector& out) {
    sizes.jacobian->multiply(v, out);
    sizes.jacobian->correct_product(v, out);
  }

  bool factor_on_box(const Context& context, Sizes<Scalar>& sizes, const Point<Scalar>& at) {
    const auto scaled = matrix_.follow(sizes);
    if (context.structure().native) {
      system_.start(context);
      if (!system_.linearize(at)) return false;
    } else {
      system_.start(context, scaled);
    }
    bounds_ = shift_ = at.x;
    const bool has_diagonal = sizes.jacobian->has_entries() && sizes.scales().by_diagonal;
    const auto* scales = has_diagonal ? &sizes.scales() : nullptr;
    for (Index i = 0; i < at.x.size(); ++i) {
      const auto [lower, upper] = context.space[i];
      bounds_[i] = at.f[i] > 0 ? lower : upper;
      const double force = double(std::abs(at.f[i])) / sizes.of_f[i];
      const double gap = double(std::abs(at.x[i] - bounds_[i])) / sizes.of_x[i];
      // Cap the proximal weight by the equilibration: a row whose size is only a lower limit would
      // otherwise absorb all the rounding error of a singular system.
      const double steepest = scales ? 1 / (scales->rows()[i] * scales->columns()[i]) : infinity;
      const double slope =
          matrix_.rows[i] * std::min(sizes.of_f[i] / sizes.of_x[i], steepest) * matrix_.columns[i];
      shift_[i] = lower == upper || force > gap / 2
                      ? unbounded<Scalar>
                      : Scalar(sizes.accuracy.damping * std::min(slope, double(huge<Scalar>)));
    }
    return system_.factor(shift_);
  }

  bool solve_on_box(Sizes<Scalar>& sizes, Scalar accuracy) {
    const auto held = shift_.array() == unbounded<Scalar>;
    to_bounds_ = held.select(bounds_ - target, 0);
    multiply(sizes, to_bounds_, change_);
    change_ = -(f_ + change_).cwiseProduct(matrix_.rows.template cast<Scalar>());
    if (!system_.solve(change_, move_, accuracy)) return false;
    move_ = move_.cwiseProduct(matrix_.columns.template cast<Scalar>()) + to_bounds_;
    return true;
  }

  bool factor_on_set(const Context& context, Sizes<Scalar>& sizes, AnySet::Entries derivative) {
    AnySet::Entries of_k;
    for (int i = 0; i < sizes.of_x.size(); ++i) of_k.emplace_back(i, i, sizes.accuracy.damping - 1);
    sizes.jacobian->for_each([&](Index i, Index j, Scalar value) {
      if (value != 0)
        of_k.emplace_back(int(i), int(j), sizes.weights[i] * double(value) * sizes.of_x[j]);
    });
    const int size = assemble_natural_jacobian(context, std::move(derivative), of_k, assembled_);
    return size >= 0 && assembled_.system.factor(shift_.setZero(size));
  }

  bool solve_on_set(Sizes<Scalar>& sizes, Scalar accuracy) {
    const Index n = target.size();
    to_bounds_.setZero(shift_.size()).head(n) = -sizes.errors.template cast<Scalar>();
    if (!assembled_.system.solve(to_bounds_, change_, accuracy)) return false;
    move_ = change_.head(n).cwiseProduct(sizes.of_x.template cast<Scalar>());
    return true;
  }

  typename Context::Function function_;
  Equilibrated<Scalar> matrix_;
  LinearSystem<Context> system_;
  AssembledSystem<Context> assembled_;
  /// `f_` is the linearised F at the target.
  Vector f_, shift_, bounds_, to_bounds_, move_, change_;
};

}  // namespace lqp::detail
