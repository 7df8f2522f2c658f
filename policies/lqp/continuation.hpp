// Follows a solution as the problem changes.
#pragma once

#include <lqp/composite.hpp>
#include <lqp/continuation/path_point.hpp>

namespace lqp {

struct PathOptions {
  /// A step that takes so many iterations more than the last has failed, and is halved.
  Index iterations_per_step = 25;
  /// Below this share of the way so far the branch has ended, as at a fold, and any solution at the
  /// path's end will do.
  double least_step = 1e-6;
};

namespace detail {

template <class Function>
const Function& function_of(const Problem<Function>& problem) {
  return problem.function;
}
inline const AnyFunction& function_of(const Composite& problem) { return problem.problem.function; }

}  // namespace detail

/// `move_to(t)` changes the solver's F, and `from` is its solution for t = 0. Returns the result
/// for t = 1, with the costs of the whole path. Each step starts from a prediction by the
/// sensitivity, and counts only if it has stayed on its branch.
template <class SolverType, std::invocable<double> Move>
Result follow(SolverType& solver, const Move& move_to, Result from, const PathOptions& path = {}) {
  if (!from.solved()) detail::refuse("a path must begin at a solution");
  struct Restore {
    Options &options, given = options;
    ~Restore() { options = given; }
  } kept{solver.options};
  detail::Ledger total;
  total.open(kept.given);
  const detail::PathPoint::Evaluate evaluate = [&](double t, const Vector& x) {
    Vector f(x.size());
    move_to(t);
    detail::call<double>(detail::function_of(solver.problem), x, f);
    return ++total.evaluations, f;
  };
  move_to(0);
  detail::PathPoint last(solver.problem, 0, std::move(from), total.limits());
  Index iterations = 0, allowed = path.iterations_per_step;
  for (double step = 1;;) {
    const bool has_ended = step < path.least_step * std::max(last.t, path.least_step);
    const double to = has_ended ? 1 : std::min(last.t + step, 1.0);
    SolutionChange start{last.result.x, last.result.multipliers};
    if (const auto slope = has_ended ? std::nullopt : last.tangent(evaluate, 1)) {
      start.x += (to - last.t) * slope->x;
      start.multipliers += (to - last.t) * slope->multipliers;
    }
    const Index left = kept.given.max_iterations - iterations;
    solver.options.max_iterations = has_ended ? left : std::min(left, allowed);
    solver.options.time_limit = total.limits().time_limit;
    move_to(to);
    if constexpr (requires { solver.problem.multipliers; })
      solver.problem.multipliers = start.multipliers;
    Result result = solver.solve(start.x);
    iterations += result.iterations;
    total.evaluations += result.evaluations;
    total.factorizations += result.factorizations;

    step = (to - last.t) / 2;
    // A method may begin with many cheap steps, before it takes Newton's.
    if (result.solved() || (result.factorizations == 0 && allowed < 16 * path.iterations_per_step))
      allowed = result.iterations + path.iterations_per_step;
    if (result.solved() && !has_ended) {
      detail::PathPoint next(solver.problem, to, result, total.limits());
      // A test that was cut short has shown nothing.
      if (last.leads_to(next, evaluate) && total.halt() == detail::Halt::none)
        last = std::move(next), step *= 4;
      move_to(to);
    }
    const detail::Halt halt =
        result.status == Status::interrupted ? detail::Halt::interrupted : total.halt();
    if (has_ended) {
      result.message += detail::text(
          " The path could not be followed beyond ", detail::Rounded{last.t},
          " of its length, where it has a fold or a jump, so the point may lie on another branch.");
    } else if (last.t < 1 && halt == detail::Halt::none && iterations < kept.given.max_iterations) {
      continue;
    } else if (last.t < 1) {
      result.status = halt == detail::Halt::none         ? Status::iteration_limit
                      : halt == detail::Halt::time_limit ? Status::time_limit
                                                         : Status::interrupted;
      result.message = detail::text("The path was left at ", detail::Rounded{last.t},
                                    " of its length, at a limit or an interrupt.");
    }
    if (!last.sensitivity && last.t == 1)
      result.message += " With no Jacobian, it is not known whether the path has kept its branch.";
    result.iterations = iterations;
    result.evaluations = total.evaluations;
    result.factorizations = total.factorizations;
    result.seconds = total.seconds();
    return result;
  }
}

}  // namespace lqp
