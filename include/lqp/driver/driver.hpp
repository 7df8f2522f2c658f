#pragma once

#include <bit>
#include <lqp/driver/diagnosis.hpp>
#include <lqp/driver/judge.hpp>
#include <lqp/driver/monotonicity.hpp>
#include <lqp/driver/residual_judge.hpp>
#include <lqp/problem/problem.hpp>
#include <lqp/problem/report.hpp>
#include <lqp/support/naming.hpp>
#include <lqp/support/parameter.hpp>
#include <lqp/support/stall_counter.hpp>
#include <optional>

namespace lqp::detail {

/// The main loop: it runs the stepper of any method, applies the limits and the stopping test
/// (`Judge`), calls the observer and sets the status. Its workspace is reused between runs.
template <class Scalar, class Function, class MethodType>
class Driver {
  using ContextType = Context<Scalar, Function>;
  using Stepper = typename MethodType::template Stepper<ContextType>;

 public:
  Driver(Function& function, const MethodType& method, Communicator* communicator = nullptr)
      : context_{space_, function, ledger_},
        stepper_(method),
        communicator_(communicator),
        judge_maker_(judge_maker_of<Scalar, kinds_of<Function, Scalar>.sparse>(method)) {
    validate(method);
    append_name(name_, method);
  }
  Driver(const Driver&) = delete;
  Driver& operator=(const Driver&) = delete;

  template <class BoundScalar, class Start>
  void run(const Domain<BoundScalar>& domain, const Start& start, const OptionsOf<Scalar>& options,
           ResultOf<Scalar>& result) {
    ledger_.open(options);
    require_valid(options);
    workers_.allow(options.threads);
    ledger_.budget.workers = &workers_;
    std::string complaint;
    try {
      load(domain, start, options);
    } catch (const std::invalid_argument& error) {
      if (!communicator_) throw;
      complaint = error.what();
    }
    if (communicator_) communicator_->refuse_if_any(complaint);
    ledger_.steering.continues =
        !space_.any(!std::exchange(knows_last_, false) || current_.x != next_.x);
    result.iterations = 0;
    const bool finite = evaluate_start();
    // If x and F are those of the last result, its Newton correction still holds.
    if (ledger_.steering.continues && !space_.any(current_.f != next_.f))
      current_.evidence.correction = last_correction_;
    open_judge(options);
    if (!options.observer || !options.observes_residual)
      ledger_.steering.exact_below = judge_->screen;
    result.status = finite ? iterate(options, result.iterations) : Status::not_finite;
    result.proximal_calls = ledger_.counts.proximal_calls + space_.proximal_calls();
    report(options, result);
    if (result.solved() && domain.lower.is_unset() && !context_.structure().has_matrix())
      result.message += describe_default_bound(space_, result, options);
    if (result.solved()) result.message += findings_;
  }

  /// So that the next solve allocates nothing.
  void reserve_all(Index size) {
    reserve(size);
    if (ledger_.steering.keeps_best) best_.resize(size);
  }

 private:
  /// If a point meets the tolerance but is not accepted, the next target is its residual over this.
  static constexpr double further = 100;

  void reserve(Index size) {
    current_.resize(size);
    next_.resize(size);
  }

  template <class BoundScalar, class Start>
  void load(const Domain<BoundScalar>& domain, const Start& start,
            const OptionsOf<Scalar>& options) {
    const Bound<BoundScalar>&lower = domain.lower, &upper = domain.upper;
    const Index size = start.size();
    if constexpr (requires { Function::writes_every_entry; }) {
      if (const Index expected = context_.function.size(); expected >= 0 && expected != size) {
        refuse("the start has ", size, " entries, but there are ", expected, " unknowns");
      }
    }
    lower.require_size(size, "lower");
    upper.require_size(size, "upper");
    knows_last_ &= next_.x.size() == size;
    reserve(size);
    next_.fresh = false;
    stepped_ = false;
    current_.evidence = {};
    best_.residual = unbounded<Scalar>;
    const auto bounds = [&](Index i) {
      const Interval<Scalar> box{static_cast<Scalar>(lower[i]), static_cast<Scalar>(upper[i])};
      if (!(box.lower <= box.upper) || (box.lower == box.upper && std::isinf(box.lower))) {
        refuse("no number lies between the lower bound ", box.lower, " and the upper bound ",
               box.upper, " of ", variable_name(options, space_.offset() + i));
      }
      if (!is_finite(start(i))) {
        refuse("the start of ", variable_name(options, space_.offset() + i), " is ", start(i));
      }
      current_.x[i] = box.project(start(i));
      return box;
    };
    space_.assign(size, bounds, communicator_);
    if (!domain.set) return;
    for (Index i = 0; i < size; ++i) {
      if (lower[i] > -infinity || upper[i] < infinity) refuse("a problem on a set takes no bounds");
    }
    space_.restrict_to(*domain.set);
    space_.project(current_.x, 0);
  }

  bool evaluate_start() {
    context_.evaluate(current_);
    return current_.finite() || (!space_.set() && move_start_inside());
  }

  /// F is often undefined on the boundary, as log x is.
  [[gnu::cold]] bool move_start_inside() {
    for (const double depth : {1e-2, 1.0, 1e2}) {
      for (Index i = 0; i < space_.size(); ++i) {
        const auto [lower, upper] = space_[i];
        const Scalar margin =
            std::min(Scalar(depth), (upper - lower) * Scalar(depth / (2 + 2 * depth)));
        const Scalar x = lower == -upper && current_.x[i] == 0 ? margin : current_.x[i];
        next_.x[i] = std::min(std::max(x, lower + margin), upper - margin);
      }
      if (!space_.any(next_.x != current_.x)) continue;
      context_.evaluate(next_);
      if (next_.finite()) {
        current_.swap(next_);
        return true;
      }
    }
    return false;
  }

  void open_judge(const OptionsOf<Scalar>& options) {
    const JudgeMaker<Scalar> maker = judge_maker_          ? judge_maker_
                                     : options.termination ? options.termination.judge_maker
                                     : options.rtol        ? options.rtol.judge_maker
                                                           : nullptr;
    if (maker && !sized_judge_) sized_judge_ = maker();
    judge_ = maker ? sized_judge_.get() : &residual_judge_;
    start_ = current_;
    auto erased = FunctionRef<Scalar>::to(context_.function);
    judge_->open({space_, erased, ledger_}, options, judge_maker_ != nullptr, start_);
    context_.sizes = judge_->sizes;
  }

  Status iterate(const OptionsOf<Scalar>& options, Index& iterations) {
    Point<Scalar>*current = &current_, *next = &next_;
    const auto end = [&](Status status) {
      if (current != &current_) current_.swap(next_);
      return status;
    };
    const double tolerance = ledger_.steering.tolerance, screen = judge_->screen;
    for (StallCounter idle;; ++iterations, std::swap(current, next)) {
      const bool solved =
          current->residual <= screen &&
          (judge_->accepts(*current, iterations > 0 ? next : nullptr, Occasion::iterate) ||
           (context_.sizes && accepts_best(idle.note(current->residual, 0.5), *current)));
      const bool wanted = !options.observer || observe(options, iterations, *current);
      if (solved) return end(Status::solved);
      if (!wanted) return end(Status::interrupted);
      if (current->halt != Halt::none) return end(status_of(current->halt));
      if (iterations >= options.max_iterations) return end(Status::iteration_limit);
      set_aim(*current, tolerance);
      if (!std::exchange(stepped_, true)) stepper_.start(context_, start_);
      next->fresh = false;
      next->evidence = {};
      Step step = stepper_.step(context_, *current, *next);
      if (step == Step::infeasible) [[unlikely]]
        step = verify_certificate(*current, *next);
      if (step != Step::moved) {
        next->fresh = false;
        return end(status_of(step));
      }
      if (ledger_.steering.keeps_best) keep_best(*current, *next);
    }
  }

  /// Sets the target residual of the next step. Once the backward error is `small`, the target is
  /// the residual at which it would be `tight`, and so be accepted with no Newton correction.
  void set_aim(const Point<Scalar>& at, double tolerance) {
    const double error = at.evidence.backward_error;
    ledger_.steering.wants_evidence = context_.sizes && error <= context_.sizes->accuracy.small;
    ledger_.steering.tolerance = at.residual > tolerance ? tolerance : at.residual / further;
    if (ledger_.steering.wants_evidence)
      ledger_.steering.tolerance =
          at.residual * std::min(context_.sizes->accuracy.tight / error, 1.0) / 2;
    ledger_.steering.reduction =
        at.residual > 0 ? ledger_.steering.tolerance / double(at.residual) : 0;
  }

  /// Copies the current point to `best_` only when the residual is about to rise, and returns to
  /// `best_` if the method has asked to.
  [[gnu::noinline]] void keep_best(const Point<Scalar>& current, Point<Scalar>& next) {
    const bool goes_back = std::exchange(ledger_.steering.wants_best, false);
    if (current.residual < best_.residual && !current.evidence.has_diverged &&
        (goes_back || current.residual < next.residual))
      best_ = current;
    if (!goes_back) return;
    if (best_.finite()) next = best_;
    next.evidence = {};
    next.halt = current.halt;
  }

  /// The stopping test skips the backward error while the residual is large. So after 4, 16, 64, …
  /// steps that have not halved the residual, the best point gets the full test; if it passes, it
  /// becomes the current point.
  [[gnu::noinline]] bool accepts_best(int idle_steps, Point<Scalar>& current) {
    const auto steps = unsigned(idle_steps);
    if (steps < 4 || !std::has_single_bit(steps) || std::countr_zero(steps) % 2 != 0) return false;
    Point<Scalar>& best = best_.residual < current.residual ? best_ : current;
    if (!judge_->accepts(best, nullptr, Occasion::idle)) return false;
    current = best;
    return true;
  }

  /// Verifies the method's certificate of infeasibility. If it fails, the method gets another step.
  [[gnu::cold]] Step verify_certificate(const Point<Scalar>& current, Point<Scalar>& next) {
    std::string used;
    VectorOf<Scalar> certificate;
    Report<Scalar> said{used, certificate};
    said.ask(stepper_, context_);
    if (judge_->accepts_certificate(certificate, current)) return Step::infeasible;
    const Step step = stepper_.step(context_, current, next);
    return step == Step::infeasible ? Step::stalled : step;
  }

  bool observe(const OptionsOf<Scalar>& options, Index iteration, const Point<Scalar>& point) {
    const bool wanted = iteration < options.first_observed ||
                        options.observer({iteration, ledger_.counts.evaluations, point.residual,
                                          point.x, point.f, ledger_.trace.records(), point.fresh});
    ledger_.trace.clear();
    return !space_.any(!wanted);
  }

  static Status status_of(Halt halt) {
    return halt == Halt::interrupted ? Status::interrupted : Status::time_limit;
  }
  Status status_of(Step step) const {
    if (step == Step::infeasible) return Status::infeasible;
    // A long step also fails at the time limit or on an interrupt; report that as the cause.
    const auto halt =
        static_cast<Halt>(int(space_.largest(Scalar(int(ledger_.budget.deadline.halt())))));
    if (halt != Halt::none) return status_of(halt);
    return step == Step::stalled ? Status::stalled : Status::not_finite;
  }

  /// After a failure, chooses the point to return, and tests whether it is a solution after all.
  [[gnu::cold]] void review_failure(Report<Scalar>& said, Status& status) {
    said.not_monotone |= refute_monotonicity(space_, current_, next_);
    // After an interrupt or the time limit, skip any test that needs more than the residual.
    const bool halted = status == Status::interrupted || status == Status::time_limit;
    const auto solves = [&](Point<Scalar>& point) {
      if (!point.fresh) {
        context_.evaluate(point);
      } else if (ledger_.steering.exact_below < infinity && space_.set()) {
        context_.measure(point);
        point.fresh = true;
      }
      return point.residual <= judge_->screen && !(halted && context_.sizes) &&
             judge_->accepts(point, nullptr, Occasion::last);
    };
    if (solves(current_)) return void(status = Status::solved);
    if (best_.finite() && (best_.residual < current_.residual || current_.evidence.has_diverged)) {
      current_.swap(best_);
      if (solves(current_)) return void(status = Status::solved);
    }
    // Fall back on the start if it is better. At a limit, only a method with `returns_best` does.
    const bool at_limit = halted || status == Status::iteration_limit;
    if ((said.returns_best || !at_limit) && start_.residual < current_.residual) current_ = start_;
  }

  void report(const OptionsOf<Scalar>& options, ResultOf<Scalar>& result) {
    result.method.clear();
    result.certificate.resize(0);
    Report<Scalar> said{result.method, result.certificate};
    if (stepped_) said.ask(stepper_, context_);
    if (result.method.empty()) result.method = name_;
    if (!result.solved()) review_failure(said, result.status);
    const std::string remark = judge_->describe(current_, result);
    if (said.end_of_path > 0 && result.status == Status::inaccurate)
      result.status = Status::stalled;
    findings_ = judge_->examine(current_, result.status, said);
    if (result.solved()) {
      (result.message = "Solved.") += remark;
    } else {
      result.message = findings_ + diagnose(result.status, space_, current_, options, ledger_, said,
                                            remark + said.remark, result.relative_residual);
    }
    next_.x = current_.x;
    next_.f = current_.f;
    last_correction_ = result.error_estimate;
    knows_last_ = true;
    result.x.swap(current_.x);
    result.f.swap(current_.f);
    result.residual = current_.residual;
    result.evaluations = ledger_.counts.evaluations + (ledger_.counts.components > 0);
    result.jacobians = ledger_.counts.jacobians;
    result.linear_solves = ledger_.counts.linear_solves;
    result.is_random = ledger_.has_drawn;
    result.factorizations = ledger_.counts.factorizations;
    if (result.status != Status::infeasible) result.certificate.resize(0);
    result.seconds = ledger_.budget.deadline.seconds();
  }

  Space<Scalar> space_;
  Ledger ledger_;
  Workers workers_;
  ContextType context_;
  Stepper stepper_;
  Communicator* communicator_;
  /// `best_` is the best earlier iterate, kept only for a method that asks for it.
  Point<Scalar> start_, current_, next_, best_;
  /// Null unless the method asks for evidence.
  JudgeMaker<Scalar> judge_maker_;
  ResidualJudge<ContextType> residual_judge_{context_};
  std::unique_ptr<AnyJudge<Scalar>> sized_judge_;
  AnyJudge<Scalar>* judge_ = nullptr;
  /// `knows_last_`: between solves, `next_` holds the last result.
  bool stepped_ = false, knows_last_ = false;
  double last_correction_ = not_a_number<double>;
  std::string name_, findings_;
};

}  // namespace lqp::detail
