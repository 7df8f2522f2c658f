// For an F that is a gradient: x⁺ = P[x + Δx − s(F + γΔF)], with the last changes Δx and ΔF. For an
// affine F, γ = 1 gives FISTA with full momentum, and γ = 0 the heavy ball. A step is stable while
// s(1 + 2γ) times the curvature is below 4, so a small γ allows longer steps, but damps less. The
// momentum is dropped whenever the objective rises. F is called once in a step, within the domain.
//
// An accelerator takes the first steps, since it is quicker on a well-conditioned F.
#pragma once

#include <lqp/problem/column_probe.hpp>
#include <lqp/stepper/forward.hpp>
#include <lqp/support/policy_state.hpp>
#include <lqp/support/stall_counter.hpp>

namespace lqp::stepper {

template <class Accelerator>
struct Momentum {
  static constexpr auto name = "momentum";

  Accelerator opening{};
  /// While x slides along a flat face, as in a lasso with a small weight, the residual stays level
  /// for thousands of steps. The method waits for as long as so many Newton steps would take.
  int patience = 20;

  template <class ContextType>
  class Stepper;
};

template <class Accelerator>
template <class ContextType>
class Momentum<Accelerator>::Stepper {
  using Scalar = typename ContextType::Scalar;
  using Vector = VectorOf<Scalar>;

 public:
  explicit Stepper(const Momentum& method) : opening_{method.opening}, patience_(method.patience) {}

  void start(const ContextType& context, const Point<Scalar>& point) {
    context.require_exact_residuals();
    opening_.reset();
    idle_ = {};
    first_residual_ = point.residual;
    steps_ = run_ = longest_run_ = 0;
    is_opening_ = true;
    has_met_pole_ = false;
    // The first step is short, and measures the curvature.
    const Scalar size = point.magnitude > 0 ? context.space.norm(point.x) : 1;
    curvature_ = 1000 * context.space.norm(point.f) / size;
    if (!std::isnormal(curvature_)) curvature_ = 1;
  }

  Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    const int idle = idle_.note(current.residual, 0.5);
    has_met_pole_ &= idle > 0;
    if (++steps_ == 1) return take_first_step(context, current, next);
    if (has_stalled(context, current, idle)) return Step::stalled;
    if (!is_opening_) return glide(context, current, next);
    if (current.residual < best_.residual) best_ = current;
    is_opening_ = idle < opening_patience && accelerate(context, current, next);
    return is_opening_ ? Step::moved : glide(context, best_, next);
  }

 private:
  /// The opening ends after this many steps that do not halve the residual.
  static constexpr int opening_patience = 5;
  /// A Newton step with a sparse Jacobian costs at least this many of these steps; with a dense
  /// one, about one for each unknown.
  static constexpr int sparse_newton_cost = 5;

  Step take_first_step(const ContextType& context, const Point<Scalar>& from, Point<Scalar>& next) {
    const Step outcome = glide(context, best_ = from, next);
    if (outcome != Step::moved) return outcome;
    const Scalar seen = local_lipschitz(context.space, from, next);
    if (std::isnormal(seen)) curvature_ = seen;
    opening_.learn(context, from, next);
    run_ = 0;
    return outcome;
  }

  bool accelerate(const ContextType& context, const Point<Scalar>& from, Point<Scalar>& next) {
    if (!opening_.propose(context, from, next.x)) return false;
    context.space.project(next.x, 0);
    context.evaluate(next);
    if (next.finite()) opening_.learn(context, from, next);
    return next.finite();
  }

  Step glide(const ContextType& context, const Point<Scalar>& from, Point<Scalar>& next) {
    const Space<Scalar>& space = context.space;
    for (int attempt = 0; attempt < most_backtracks; ++attempt, run_ = 0) {
      if (run_ == 0) move_.setZero(from.x.size()), change_.setZero(from.x.size());
      // Long runs show an ill-conditioned F, which needs long steps more than damping.
      const Scalar length = Scalar(longest_run_) / 30;
      const Scalar gamma = Scalar(0.15) + Scalar(0.85) / (1 + length * length);
      const Scalar stable = run_ == 0 ? 2 : 4 / (1 + 2 * gamma);
      const Scalar step = (run_ == 0 ? 1 : Scalar(0.88) * stable) / curvature_;
      space.project(next.x = aim_ = from.x + move_ - step * (from.f + gamma * change_), step);
      context.evaluate(next);
      const auto dx = next.x - from.x;
      const Scalar squared = space.dot(dx, dx), secant = space.dot(dx, next.f - from.f) / squared;
      if (squared == 0 && run_ == 0) return Step::stalled;
      if (next.finite() && !(step * secant > 2 * stable))
        return learn(context, from, next, step), Step::moved;
      has_met_pole_ |= !next.finite();
      curvature_ = next.finite() ? std::min(secant, 10 * curvature_) : 10 * curvature_;
    }
    return Step::stalled;
  }

  /// An oscillation shows in the second differences long before it does in the first. The estimate
  /// also decays, since the curvature along the active face is less than that of all F.
  void learn(const ContextType& context, const Point<Scalar>& from, const Point<Scalar>& to,
             Scalar step) {
    const Space<Scalar>& space = context.space;
    const auto turn = to.x - from.x - move_;
    const Scalar seen = space.dot(turn, to.f - from.f - change_) / space.dot(turn, turn);
    const Scalar lowered = curvature_ / (1 + std::max(Scalar(0.004), 2 / Scalar(steps_ + 1)));
    curvature_ = seen > lowered ? std::min(seen, 2 * curvature_) : lowered;
    move_ = to.x - from.x;
    change_ = to.f - from.f;
    // The trapezoidal rule, and the subgradient that the proximal map has given.
    const Scalar rise = space.dot(move_, from.f + change_ / 2 + (aim_ - to.x) / step);
    run_ = rise > 0 && run_ > 0 ? 0 : run_ + 1;
    longest_run_ = std::max(longest_run_, run_);
    context.record("beta", step);
  }

  bool has_stalled(const ContextType& context, const Point<Scalar>& at, int idle) const {
    if (idle < patience_ * sparse_newton_cost) return false;
    if (has_met_pole_) return true;
    const Structure<Scalar> f = context.structure();
    auto function = detail::FunctionRef<Scalar>::to(context.function);
    if (f.sparse || f.sparse_jacobian || f.pattern ||
        detail::looks_sparse<Scalar>({context.space, function, context.ledger}, at))
      return true;
    // This far down, a level residual is the noise of F.
    const bool is_low = idle_.least < std::pow(context.ledger.precision, 0.7) * first_residual_;
    return idle >= (is_low ? steps_ / 4 : patience_ * context.space.total_size());
  }

  detail::Running<Accelerator, Scalar> opening_;
  int patience_;
  detail::StallCounter idle_;
  /// The best point of the opening.
  Point<Scalar> best_;
  /// Δx, ΔF, and the last argument of P.
  Vector move_, change_, aim_;
  Scalar curvature_ = 1, first_residual_ = 0;
  /// A run is the steps since the momentum was dropped.
  Index steps_ = 0, run_ = 0, longest_run_ = 0;
  bool is_opening_ = true;
  /// F has not been finite since the residual last halved, so its curvature has no bound here.
  bool has_met_pole_ = false;
};

}  // namespace lqp::stepper
