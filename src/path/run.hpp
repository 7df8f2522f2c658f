// One solve: the caller's model goes to the C interface, and its result comes back in PATH's terms.
#pragma once

#include <exception>
#include <utility>

#include "path/linear_form.hpp"
#include "path/log.hpp"
#include "path/options.hpp"

namespace lqp::path_library {

class Run {
 public:
  /// `solver` has the options, and the size of the model.
  Run(Model& model, const Solver& solver, const Output& output)
      : model_(model), solver_(solver), output_(output) {}

  /// Returns one of PATH's codes, and puts the answer or the best point in x.
  int solve(Values& x, Information& information) {
    if (!has_bounds_in_order()) return MCP_BoundError;
    describe_model();
    const Values start = x = model_.projected(model_.start);
    if (output_.is_on && solver_.path_option("output_initial_point_statistics", 1) != 0) {
      Values f(model_.size);
      model_.evaluate(x.data(), f.data()) ? log_largest_residual(output_, model_, "the start", x, f)
                                          : output_.line("At the start, F has a domain error.");
    }
    const std::optional<int> as_matrix = solve_as_matrix(x);
    const int code = as_matrix ? *as_matrix : solve_as_function(x = start);

    information.residual = solver_.number("residual");
    information.minor_iterations = int(std::min(solver_.number("iterations"), 2e9));
    // The Jacobian that only judges the last point is no iteration.
    information.major_iterations =
        int(std::min({solver_.number("linearisations"), double(information.minor_iterations),
                      limit("major_iteration_limit"), limit("cumulative_iteration_limit")}));
    for (int i = 0; i < model_.size; ++i)
      information.distance = std::hypot(information.distance, x[i] - start[i]);
    if (output_.is_on) log_result(code, x, information);
    return termination(code);
  }

 private:
  double limit(const char* name) const {
    return solver_.path_option(name, std::numeric_limits<double>::infinity());
  }

  bool has_bounds_in_order() const {
    for (int i = 0; i < model_.size; ++i) {
      const double low = model_.lower[i], high = model_.upper[i];
      if (low < high || (low == high && std::isfinite(low))) continue;
      output_.line("No number lies between the bounds ", low, " and ", high, " of ",
                   model_.variables[i], ".");
      return false;
    }
    return true;
  }

  void describe_model() const {
    std::vector<const char*> variables, equations;
    for (int i = 0; i < model_.size; ++i) {
      if (std::isnan(model_.start[i]))
        detail::refuse("the start of ", model_.variables[i], " is not a number");
      variables.push_back(model_.variables[i].c_str());
      equations.push_back(model_.equations[i].c_str());
    }
    solver_.call(lqp_set_message_base, 1);
    solver_.call(lqp_set_names, variables.data(), equations.data());
    solver_.call(lqp_set_bounds, model_.lower.data(), model_.upper.data());
  }

  /// Nothing, if F is not linear.
  std::optional<int> solve_as_matrix(Values& x) {
    linear_ = LinearForm::of(model_);
    if (!linear_) return std::nullopt;
    std::optional<std::string> wrong = linear_->wrong_row(model_, x);
    if (!wrong) {
      const Columns& m = linear_->matrix;
      solver_.call(lqp_set_sparse_matrix, m.starts.data(), m.rows.data(), m.values.data(),
                   LQP_BY_COLUMNS, linear_->q.data());
      const int code = solver_.call(lqp_solve, x.data());
      wrong = linear_->wrong_row(model_, x);
      // A certificate speaks of the whole box, so it takes one more point, which is not special.
      if (!wrong && code == LQP_INFEASIBLE) wrong = linear_->wrong_row(model_, away_from(x));
      if (!wrong) return output_.line("F is linear."), code;
    }
    output_.line(*wrong,
                 " does not follow the entries that are declared linear, so F is taken as it is.");
    return std::nullopt;
  }

  Values away_from(Values x) const {
    for (int i = 0; i < model_.size; ++i) {
      const double step = (1 + std::abs(x[i])) * (0.3 + 0.1 * std::sin(i));
      x[i] += model_.upper[i] - x[i] >= x[i] - model_.lower[i] ? step : -step;
    }
    return model_.projected(std::move(x));
  }

  int solve_as_function(Values& x) {
    solver_.call(lqp_set_function, evaluate, this);
    solver_.call(lqp_set_sparse_jacobian, linearise, LQP_BY_COLUMNS);
    if (output_.is_on && solver_.path_option("output_major_iterations", 1) != 0) {
      frequency_ =
          static_cast<long long>(solver_.path_option("output_major_iterations_frequency", 1));
      solver_.call(lqp_set_progress, observe, this);
    }
    const int code = lqp_solve(solver_.get(), x.data());
    if (error_) std::rethrow_exception(error_);
    if (code < 0) throw std::runtime_error(lqp_message(solver_.get()));
    return code;
  }

  /// Keeps an exception of ours out of the C interface, which would lose its message.
  template <class Action>
  static int callback(void* user, Action action) {
    Run& run = *static_cast<Run*>(user);
    try {
      return action(run) ? 0 : 1;
    } catch (const std::exception&) {
      run.error_ = std::current_exception();
      return -1;
    }
  }
  static int evaluate(void* user, int /*n*/, const double* x, double* f) {
    return callback(user, [&](Run& run) { return run.model_.evaluate(x, f); });
  }
  static int linearise(void* user, int /*n*/, const double* x, const void** starts,
                       const void** rows, const double** values) {
    return callback(user, [&](Run& run) {
      const bool is_defined = run.model_.linearise(x);
      const Columns& jacobian = run.model_.jacobian;
      *starts = jacobian.starts.data(), *rows = jacobian.rows.data();
      *values = jacobian.values.data();
      return is_defined;
    });
  }
  /// Some methods take thousands of steps with one Jacobian. Those get one line.
  static int observe(void* user, int iteration, double residual, const double* /*x*/) {
    return callback(user, [&](Run& run) {
      const int jacobians = run.model_.jacobians;
      if (std::exchange(run.jacobians_seen_, jacobians) != jacobians &&
          run.lines_++ % run.frequency_ == 0)
        run.output_.line("  step ", iteration, ": residual ", detail::Rounded{residual});
      return true;
    });
  }

  void log_result(int code, const Values& x, const Information& information) const {
    const std::string message = lqp_message(solver_.get());
    Values f(model_.size);
    solver_.call(lqp_get_vector, "f", f.data(), model_.size);
    output_.line(message);
    if (code == LQP_SOLVED) {
      log_fixed_variables(output_, model_, x, f, information.residual);
    } else if (information.distance > 0) {
      log_largest_residual(output_, model_, "the best point", x, f);
    }
    output_.line("lqp: ", lqp_code_name(code), ". Major iterations ", information.major_iterations,
                 ", steps ", information.minor_iterations, ", evaluations of F ",
                 model_.evaluations, ", Jacobians ", model_.jacobians, ", domain errors ",
                 model_.domain_errors, ", residual ", detail::Rounded{information.residual}, ".");
  }

  int termination(int code) const {
    switch (code) {
      case LQP_SOLVED:
        return MCP_Solved;
      case LQP_INFEASIBLE:
        return MCP_Infeasible;
      case LQP_ITERATION_LIMIT:
        return limit("cumulative_iteration_limit") < limit("major_iteration_limit")
                   ? MCP_MinorIterationLimit
                   : MCP_MajorIterationLimit;
      case LQP_TIME_LIMIT:
        return MCP_TimeLimit;
      case LQP_NOT_FINITE:
        return MCP_DomainError;
      case LQP_INTERRUPTED:
        return MCP_UserInterrupt;
      default:
        return MCP_NoProgress;
    }
  }

  Model& model_;
  const Solver& solver_;
  const Output& output_;
  /// The solver reads its matrix in place.
  std::optional<LinearForm> linear_;
  std::exception_ptr error_;
  int jacobians_seen_ = -1;
  long long lines_ = 0, frequency_ = 1;
};

}  // namespace lqp::path_library
