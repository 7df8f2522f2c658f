// The default method. It has no iteration of its own: it runs the methods of its plan in turn, each
// from the best point so far.
#pragma once

#include <lqp/auto/infeasibility.hpp>
#include <lqp/auto/plan.hpp>
#include <lqp/detail/any_stepper.hpp>
#include <lqp/detail/best_point.hpp>
#include <lqp/methods.hpp>

namespace lqp::methods {

struct Auto {
  static constexpr auto name = "auto";

  template <class ContextType>
  class Steps;
  template <class ContextType>
  using Stepper = detail::Erasing<ContextType, Steps>;
};

template <class ContextType>
class Auto::Steps {
  using Scalar = typename ContextType::Scalar;
  using Stage = detail::Stage;
  using AnyStepper = detail::AnyStepper<ContextType>;

 public:
  explicit Steps(const Auto& /*method*/) {}

  void start(const ContextType& context, const Point<Scalar>& point) {
    const bool reused = std::exchange(used_before_, true);
    if (reused) best_.reserve(point.x.size());
    const bool warm = reused || point.residual < Scalar(1e-3);
    plan_.choose(context.space, detail::structure_of<Scalar>(context.function), warm);
    context.ledger.warm = warm;
    context.ledger.wants_best_point = true;
    context.ledger.used.clear();
    best_.reset();
    next_attempt_ = 0;
    running_ = nullptr;
  }

  Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    while (true) {
      if (!running_) {
        if (next_attempt_ > 0 && (next_attempt_ == plan_.size() || context.halted()))
          return Step::stalled;
        if (best_.beats(current)) {
          next = best_.point();
          return Step::moved;
        }
        begin(context, plan_[next_attempt_++], current);
      }
      const Step outcome = running_->step(context, current, next);
      if (outcome == Step::infeasible) return outcome;
      if (outcome == Step::moved) {
        watch(context, current, next);
        return outcome;
      }
      running_ = nullptr;
    }
  }

 private:
  template <class MethodType>
  static std::unique_ptr<AnyStepper> erased(const MethodType& method) {
    return std::make_unique<detail::StepperOf<ContextType, MethodType>>(method);
  }

  static std::unique_ptr<AnyStepper> make(Stage stage) {
    if constexpr (ContextType::Function::kinds.matrix) {
      if (stage == Stage::working_set) return erased(PackedSpectral{});
    }

    switch (stage) {
      case Stage::spectral:
        return erased(Spectral{});
      case Stage::anderson:
        return erased(Anderson{});
      case Stage::penalty:
        return erased(Penalty{});
      case Stage::interior:
        return erased(Interior{});
      case Stage::wide_interior:
        return erased(Interior{{.proximal = 1e-12, .spread = 100}});
      case Stage::polish:
        return erased(Scaled<ActiveSet>{});
      case Stage::newton:
        return erased(Newton{});
      case Stage::unscaled_newton:
        return erased(stepper::Newton{.restarts = 6, .restart_seed = 2});
      case Stage::certificate:
        return erased(detail::InfeasibilitySearch{});
      default:
        return erased(ActiveSet{});
    }
  }

  void begin(const ContextType& context, detail::Attempt attempt, const Point<Scalar>& point) {
    std::unique_ptr<AnyStepper>& stepper = steppers_[static_cast<std::size_t>(attempt.stage)];
    if (!stepper && attempt.stage != Stage::lemke) stepper = make(attempt.stage);
    running_ = stepper ? stepper.get() : &lemke_;
    window_ = left_in_window_ = attempt.window;
    least_ = least_before_ = detail::unbounded<Scalar>;
    std::string& used = context.ledger.used;
    if (!used.empty()) used += ", ";
    used += to_string(attempt.stage);
    running_->start(context, point);
  }

  void watch(const ContextType& context, const Point<Scalar>& current, const Point<Scalar>& next) {
    if (next.residual <= context.ledger.tolerance) return;
    best_.pass(current, next);
    // Only a failure reports this, so the first attempt is spared the pass.
    bool& refuted = context.ledger.not_monotone;
    if (next_attempt_ > 1 && !refuted)
      refuted = detail::refute_monotonicity(context.space, current, next);
    least_ = std::min(least_, next.residual);
    if (--left_in_window_ > 0) return;
    if (least_ >= least_before_ / 2) running_ = nullptr;
    least_before_ = std::exchange(least_, detail::unbounded<Scalar>);
    left_in_window_ = window_;
  }

  detail::Plan plan_;
  std::size_t next_attempt_ = 0;
  /// Made on first use, and kept for the next solve.
  std::array<std::unique_ptr<AnyStepper>, static_cast<std::size_t>(Stage::count)> steppers_;
  /// In place, since an allocation would show in the time of a tiny problem.
  detail::StepperOf<ContextType, Lemke> lemke_{Lemke{.pivots = 500}};
  AnyStepper* running_ = nullptr;
  detail::BestPoint<Scalar> best_;
  int window_ = 0, left_in_window_ = 0;
  Scalar least_ = 0, least_before_ = 0;
  bool used_before_ = false;
};

}  // namespace lqp::methods
