#pragma once

#include <lqp/problem/sparsity.hpp>
#include <lqp/problem/trace_row.hpp>
#include <lqp/support/budget.hpp>
#include <lqp/support/random.hpp>

namespace lqp::detail {

class Inspector;

struct Counts {
  Index evaluations = 0, factorizations = 0, jacobians = 0, linear_solves = 0;
  /// The calls of components of a finite sum that do not yet add up to one more evaluation.
  Index components = 0;
  /// Calls of the proximal maps of single terms. `Space` counts those of the whole domain.
  Index proximal_calls = 0;
};

/// What the driver and a method tell each other between steps. The stopping test reads none of it.
struct Steering {
  /// The residual for the method to aim at, and its ratio to the current residual.
  double tolerance = 0, reduction = 0;
  /// A residual above this may be replaced by an upper bound.
  double exact_below = infinity;
  /// The backward error is small, and the stopping test now needs an accurate Newton step.
  bool wants_evidence = false;
  /// The solve starts where the same driver's last one ended.
  bool continues = false;
  /// Set by the method: keep the best point; and return to it after this step.
  bool keeps_best = false, wants_best = false;
  /// Lowered by a method that finds a solution unlikely: the steps that sequences may still take.
  double steps_left = infinity;
  /// The residual of the last start that `Situation::calibrated` has tested, and its answer.
  double tested_start = -1;
  bool is_calibrated = false;
};

/// The state of one solve that the driver shares with its steppers and linear solvers.
struct Ledger {
  Budget budget;
  Counts counts;
  Steering steering;
  TraceRow trace;
  /// The relative rounding error of F.
  double precision = 0;
  /// As in the options.
  int threads = 0;
  /// For a stochastic method, and whether it has asked for them.
  Random random{0};
  bool has_drawn = false;
  /// Set by `check`, which is then shown each step of the paper's iteration.
  Inspector* inspector = nullptr;
  Sparsities sparsities{};
  /// A Jacobian's version and its `Scales`, which the choice of units and the stopping test share.
  std::pair<std::uint64_t, std::vector<double>> last_scales{};

  template <class Scalar>
  void open(const OptionsOf<Scalar>& options) {
    budget = {{options.time_limit, options.interrupt, options.seconds_spent}, {}, budget.workers};
    counts = {};
    steering = {.tolerance = tolerance_of(options)};
    trace.open(bool(options.observer));
    precision = std::max<double>(epsilon_of<Scalar>, options.precision);
    threads = options.threads;
    // A problem that was made from the same seed must not share the stream.
    random = Random(~options.seed * 0x2545f4914f6cdd1dU);
    has_drawn = false;
    sparsities.carry_over();
  }

  /// For a nested solve: the same deadline and threads, with separate counts.
  Ledger aside() const {
    return {{budget.deadline, {}, budget.workers}, {}, {steering.tolerance}, {}, precision};
  }

  /// The options for a nested call of `solve`, with the time that is left.
  Options limits() const {
    return {.time_limit = budget.deadline.seconds_left(),
            .threads = threads,
            .interrupt = budget.deadline.interrupt()};
  }
};

}  // namespace lqp::detail
