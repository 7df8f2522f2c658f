#pragma once

#include <lqp/driver/diagnosis.hpp>
#include <lqp/driver/naming.hpp>
#include <lqp/parameter.hpp>
#include <lqp/problem.hpp>
#include <lqp/report.hpp>
#include <lqp/units/relative_test.hpp>
#include <optional>

namespace lqp::detail {

/// The one loop: it owns the stop test, the limits, the counts, the observer and the statuses, and
/// runs the stepper of any method. It keeps its memory between runs.
template <class Scalar, class Function, class MethodType>
class Driver {
  using ContextType = Context<Scalar, Function>;
  using Verdict = typename StopTest<Scalar>::Verdict;
  using Stepper = typename MethodType::template Stepper<ContextType>;

 public:
  Driver(Function& function, const MethodType& method, Team* team = nullptr)
      : context_{space_, function, ledger_}, stepper_(method), team_(team) {
    validate(method);
    append_name(name_, method);
    if constexpr (requires { method.free_of_units(); }) free_of_units_ = method.free_of_units();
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
    result.iterations = 0;
    testing_ = measuring_ = ledger_.has_relative_tolerance = false;
    verdict_ = Verdict::go_on;
    result.status = Status::not_finite;
    if (evaluate_start()) {
      choose_test(options);
      result.status = iterate(options, result.iterations);
    }
    report(options, result);
  }

  void reserve(Index size) {
    current_.resize(size);
    next_.resize(size);
  }

 private:
  static void require_valid(const OptionsOf<Scalar>& options) {
    require_in_range("tolerance", Range::from(0), options.tolerance);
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
    if (options.rtol.value_or(infinity) < infinity) refuse("a relative tolerance needs a box");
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

  void choose_test(const OptionsOf<Scalar>& options) {
    if (space_.set()) return;
    const bool tolerance_is_set = options.tolerance != default_tolerance<Scalar>;
    const bool has_rtol = options.rtol.value_or(infinity) < infinity;
    Goal goal{has_rtol && !tolerance_is_set ? infinity : tolerance_of(options),
              options.rtol.value_or(infinity)};
    goal.by_default = free_of_units_ && !tolerance_is_set && !has_rtol;
    goal.minds_precision = free_of_units_ && !team_ && !context_.structure().has_matrix();
    if (goal.by_default) goal.relative = sizeof(Scalar) > sizeof(float) ? 1e-8 : 1e-4;
    ledger_.has_relative_tolerance = goal.relative < infinity;
    testing_ = ledger_.has_relative_tolerance || goal.minds_precision;
    measuring_ = ledger_.has_relative_tolerance || options.rtol;
    if (!testing_ && !measuring_) return;
    if (!test_)
      test_ = make_stop_test < Scalar, is_compiled<Scalar> || kinds_of<Function>.sparse > ();
    erased_.keep(context_);
    test_->open(goal, current_);
  }

  Verdict judge(Point<Scalar>& point, bool last) {
    if (testing_) [[unlikely]]
      return test_->judge(*erased_, point, last);
    if (point.residual > ledger_.tolerance) return Verdict::go_on;
    if (!point.fresh) context_.evaluate(point);
    return point.finite() && point.residual <= ledger_.tolerance ? Verdict::solved : Verdict::go_on;
  }

  Status iterate(const OptionsOf<Scalar>& options, Index& iterations) {
    Point<Scalar>*current = &current_, *next = &next_;
    const auto end = [&](Status status) {
      if (current != &current_) current_.swap(next_);
      return status;
    };
    for (;; ++iterations, std::swap(current, next)) {
      verdict_ = judge(*current, false);
      const bool wanted = !options.observer || observe(options, iterations, *current);
      if (verdict_ != Verdict::go_on)
        return end(verdict_ == Verdict::solved ? Status::solved : Status::stalled);
      if (!wanted) return end(Status::interrupted);
      if (current->halt != Halt::none) return end(status_of(current->halt));
      if (iterations >= options.max_iterations) return end(Status::iteration_limit);
      if (!std::exchange(stepped_, true)) stepper_.start(context_, *current);
      next->fresh = false;
      const Step step = stepper_.step(context_, *current, *next);
      if (step != Step::moved) {
        next->fresh = false;
        return end(status_of(step));
      }
    }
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
    if (verdict_ == Verdict::imprecise) return;
    if (said.best && said.best->residual < current_.residual) current_ = *said.best;
    if (!current_.fresh) context_.evaluate(current_);
    // Whoever has asked for an end is not kept waiting for sizes.
    const bool halted = status == Status::interrupted || status == Status::time_limit;
    if (halted || status == Status::infeasible)
      measuring_ &= context_.structure().has_matrix() && current_.x.size() < 100'000;
    if (ledger_.has_relative_tolerance && (halted || status == Status::infeasible)) return;
    if (current_.finite() && judge(current_, true) == Verdict::solved) status = Status::solved;
  }

  void report(const OptionsOf<Scalar>& options, ResultOf<Scalar>& result) {
    result.method.clear();
    result.certificate.resize(0);
    Report<Scalar> said{result.method, result.certificate};
    if (stepped_) said.ask(stepper_, context_);
    if (result.method.empty()) result.method = name_;
    if (!result.solved()) review_failure(said, result.status);
    result.relative_residual =
        measuring_ ? test_->relative_residual(*erased_, current_) : not_a_number<double>;
    const std::string remark = testing_ ? test_->remark() : "";
    if (result.solved()) {
      result.message = "Solved.";
      if (testing_) result.message += remark;
    } else {
      result.message = diagnose(result.status, space_, current_, options, ledger_, said, remark,
                                result.relative_residual);
    }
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
  Point<Scalar> current_, next_;
  KeptContext<Scalar> erased_;
  std::unique_ptr<StopTest<Scalar>> test_;
  Verdict verdict_ = Verdict::go_on;
  bool stepped_ = false, free_of_units_ = false, testing_ = false, measuring_ = false;
  std::string name_;
};

}  // namespace lqp::detail
