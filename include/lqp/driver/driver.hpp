#pragma once

#include <lqp/driver/diagnosis.hpp>
#include <lqp/driver/judge.hpp>
#include <lqp/driver/naming.hpp>
#include <lqp/model/parameter.hpp>
#include <lqp/model/problem.hpp>
#include <lqp/model/report.hpp>
#include <optional>

namespace lqp::detail {

/// The one loop: it owns the limits, the counts, the observer and the statuses, runs the stepper of
/// any method, and shows its points to the judge. It keeps its memory between runs.
template <class Scalar, class Function, class MethodType>
class Driver {
  using ContextType = Context<Scalar, Function>;
  using Stepper = typename MethodType::template Stepper<ContextType>;

 public:
  Driver(Function& function, const MethodType& method, Team* team = nullptr)
      : context_{space_, function, ledger_},
        stepper_(method),
        team_(team),
        free_of_units_(is_free_of_units(method)) {
    validate(method);
    append_name(name_, method);
  }
  Driver(const Driver&) = delete;
  Driver& operator=(const Driver&) = delete;

  template <class BoundType, class Start>
  void run(const BoundType& lower, const BoundType& upper, const Start& start,
           const OptionsOf<Scalar>& options, ResultOf<Scalar>& result) {
    ledger_.open(options);
    require_valid(options);
    workers_.allow(options.threads);
    ledger_.workers = &workers_;
    std::string complaint;
    try {
      load(lower, upper, start, options);
    } catch (const std::invalid_argument& error) {
      if (!team_) throw;
      complaint = error.what();
    }
    if (team_) team_->refuse_if_any(complaint);
    ledger_.continues = !space_.any(!std::exchange(knows_last_, false) || current_.x != next_.x);
    result.iterations = 0;
    const bool finite = evaluate_start();
    open_judge(options);
    if (!options.observer || !options.observes_residual) ledger_.exact_below = screen_;
    result.status = finite ? iterate(options, result.iterations) : Status::not_finite;
    result.proximal_calls = ledger_.proximal_calls + space_.proximal_calls();
    report(options, result);
    if (result.solved() && lower.is_unset() && !context_.structure().has_matrix())
      result.message += describe_default_bound(space_, result, options);
  }

  void reserve(Index size) {
    current_.resize(size);
    next_.resize(size);
  }

 private:
  /// From a point that meets the tolerance and is no solution, methods aim this much lower.
  static constexpr double further = 100;

  static void require_valid(const OptionsOf<Scalar>& options) {
    require_in_range("tolerance", Range::from(0), tolerance_of(options));
    if (options.rtol) require_in_range("rtol", Range::closed(0, infinity), *options.rtol);
    require_in_range("max_iterations", Range::from(0), double(options.max_iterations));
    require_in_range("time_limit", Range::closed(0, infinity), options.time_limit);
    require_in_range("threads", Range::closed(0, 1024), options.threads);
  }

  template <class BoundType, class Start>
  void load(const BoundType& lower, const BoundType& upper, const Start& start,
            const OptionsOf<Scalar>& options) {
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
    space_.assign(size, bounds, team_);
    if (lower.set() == nullptr) return;
    for (Index i = 0; i < size; ++i) {
      if (upper[i] < infinity) refuse("a problem on a set takes no bounds");
    }
    space_.restrict_to(*lower.set());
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
    if (!judge_)
      judge_ = make_judge < Scalar, is_compiled<Scalar> || kinds_of<Function>.sparse > ();
    start_ = current_;
    screen_ = judge_->open(erased_.keep(context_), options, free_of_units_, start_,
                           [this](CandidateOf<Scalar>& candidate) {
                             start_stepper();
                             return estimate_error(stepper_, candidate);
                           });
  }

  void start_stepper() {
    if (!std::exchange(stepped_, true)) stepper_.start(context_, start_);
  }

  Status iterate(const OptionsOf<Scalar>& options, Index& iterations) {
    Point<Scalar>*current = &current_, *next = &next_;
    const auto end = [&](Status status) {
      if (current != &current_) current_.swap(next_);
      return status;
    };
    const double tolerance = ledger_.tolerance;
    for (;; ++iterations, std::swap(current, next)) {
      const bool solved = current->residual <= screen_ &&
                          judge_->accepts(*current, iterations > 0 ? next : nullptr, false);
      const bool wanted = !options.observer || observe(options, iterations, *current);
      if (solved) return end(Status::solved);
      if (!wanted) return end(Status::interrupted);
      if (current->halt != Halt::none) return end(status_of(current->halt));
      if (iterations >= options.max_iterations) return end(Status::iteration_limit);
      ledger_.tolerance = current->residual > tolerance ? tolerance : current->residual / further;
      start_stepper();
      next->fresh = false;
      Step step = stepper_.step(context_, *current, *next);
      if (step == Step::infeasible) [[unlikely]]
        step = weigh_certificates(*current, *next);
      if (step != Step::moved) {
        next->fresh = false;
        return end(status_of(step));
      }
    }
  }

  /// A method whose certificate does not hold may have other things to try.
  [[gnu::cold]] Step weigh_certificates(const Point<Scalar>& current, Point<Scalar>& next) {
    std::string used;
    VectorOf<Scalar> certificate;
    Report<Scalar> said{used, certificate};
    said.ask(stepper_, context_);
    if (judge_->accepts_certificate(said, current)) return Step::infeasible;
    const Step step = stepper_.step(context_, current, next);
    return step == Step::infeasible ? Step::stalled : step;
  }

  bool observe(const OptionsOf<Scalar>& options, Index iteration, const Point<Scalar>& point) {
    const bool wanted = options.observer({iteration, ledger_.evaluations, point.residual, point.x,
                                          point.f, ledger_.records(), point.fresh});
    ledger_.clear_records();
    return !space_.any(!wanted);
  }

  static Status status_of(Halt halt) {
    return halt == Halt::interrupted ? Status::interrupted : Status::time_limit;
  }
  Status status_of(Step step) const {
    if (step == Step::infeasible) return Status::infeasible;
    // A step that takes long gives up when it is told to halt.
    const auto halt = static_cast<Halt>(int(space_.largest(Scalar(int(ledger_.halt())))));
    if (halt != Halt::none) return status_of(halt);
    return step == Step::stalled ? Status::stalled : Status::not_finite;
  }

  /// Takes the best point, which may be a solution after all.
  [[gnu::cold]] void review_failure(Report<Scalar>& said, Status& status) {
    said.not_monotone |= refute_monotonicity(space_, current_, next_);
    // Whoever has asked for an end is not kept waiting for more than a residual.
    const bool halted = status == Status::interrupted || status == Status::time_limit;
    const auto solves = [&](Point<Scalar>& point) {
      if (!point.fresh) {
        context_.evaluate(point);
      } else if (ledger_.exact_below < infinity && space_.set()) {
        context_.measure(point);
        point.fresh = true;
      }
      return point.residual <= screen_ && !(halted && screen_ == infinity) &&
             judge_->accepts(point, nullptr, true);
    };
    if (said.best) {
      current_.swap(next_ = *said.best);
      if (solves(current_)) return void(status = Status::solved);
      current_.swap(next_);
    }
    if (solves(current_)) return void(status = Status::solved);
    if (said.best && next_.residual < current_.residual) current_.swap(next_);
    // At a limit, a published method gives its last iterate.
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
    if (result.solved()) {
      (result.message = "Solved.") += remark;
    } else {
      result.message = diagnose(result.status, space_, current_, options, ledger_, said,
                                remark + said.remark, result.relative_residual);
    }
    next_.x = current_.x;
    knows_last_ = true;
    result.x.swap(current_.x);
    result.f.swap(current_.f);
    result.residual = current_.residual;
    result.evaluations = ledger_.evaluations;
    result.factorizations = ledger_.factorizations;
    if (result.status != Status::infeasible) result.certificate.resize(0);
    result.seconds = ledger_.seconds();
  }

  Space<Scalar> space_;
  Ledger ledger_;
  Workers workers_;
  ContextType context_;
  Stepper stepper_;
  Team* team_;
  Point<Scalar> start_, current_, next_;
  KeptContext<Scalar> erased_;
  std::unique_ptr<AnyJudge<Scalar>> judge_;
  /// The judge is not troubled with a larger residual.
  double screen_ = 0;
  /// `knows_last_`: between solves, `next_.x` is the last answer.
  bool free_of_units_, stepped_ = false, knows_last_ = false;
  std::string name_;
};

}  // namespace lqp::detail
