#pragma once

#include <lqp/any_method.hpp>

#include "python/function.hpp"
#include "python/inputs.hpp"
#include "python/keyboard.hpp"
#include "python/results.hpp"

namespace lqp::python {

/// Passes the iterates to the trace and to a Watcher of lqp/_watching.py, and polls for Ctrl-C.
class Observer {
  using Clock = std::chrono::steady_clock;

 public:
  Observer(nb::handle watcher, bool traced, bool calls_python)
      : watcher_(watcher), calls_python_(calls_python) {
    if (traced) trace_.emplace();
  }

  /// Sets the options by which a solve of so many unknowns calls this, and ends on Ctrl-C.
  void join(Options& options, Index size) {
    options.observer = std::ref(*this);
    options.observes_residual = trace_ || !watcher_.is_none();
    options.first_observed = options.observes_residual || calls_python_ ? 0 : 2;
    // A small problem has short steps, between which this polls; it needs no handler.
    if (size > 100) options.interrupt = keyboard_.emplace().flag();
  }

  bool operator()(const Progress& progress) {
    if (trace_) trace_->add(progress);
    if (calls_python_) remember(progress);
    if (next_poll_ == Clock::time_point()) next_poll_ = Clock::now() + pause;
    if (watcher_.is_none() && (progress.iteration < 2 || Clock::now() < next_poll_)) return true;
    next_poll_ = Clock::now() + pause;
    const nb::gil_scoped_acquire acquired;
    try {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      return watcher_.is_none() ||
             nb::cast<bool>(watcher_.attr("iterate")(to_array(progress.x), to_array(progress.f),
                                                     progress.iteration, progress.evaluations,
                                                     progress.residual));
    } catch (nb::python_error& error) {
      if (!error.matches(PyExc_KeyboardInterrupt)) throw;
      raised_.emplace(std::move(error));
      return false;
    }
  }

  /// Runs `solve`, and gives its result to Python.
  template <class Solve>
  nb::object run(const Solve& solve, bool needs_gil) {
    const Result* result = &best_;
    try {
      std::optional<nb::gil_scoped_release> released;
      if (!needs_gil) released.emplace();
      result = &solve();
    } catch (nb::python_error& error) {
      if (!error.matches(PyExc_KeyboardInterrupt) || best_.x.size() == 0) throw;
      raised_.emplace(std::move(error));
      best_.status = Status::interrupted;
      best_.message = "The solve was interrupted. Start from this point to go on.";
      best_.seconds = std::chrono::duration<double>(Clock::now() - started_).count();
    }
    keyboard_.reset();
    if (!raised_ && PyErr_CheckSignals() != 0) raised_.emplace();
    nb::object made = results.make(*result, trace_ ? &*trace_ : nullptr);
    if (!watcher_.is_none()) watcher_.attr("end")(made);
    if (raised_) raise_with(*raised_, made);
    return made;
  }

 private:
  /// A KeyboardInterrupt within F unwinds the solver, so the best point is kept here too.
  void remember(const Progress& progress) {
    best_.iterations = progress.iteration;
    best_.evaluations = progress.evaluations;
    if (!(progress.residual < best_.residual)) return;
    best_.x = progress.x;
    best_.f = progress.f;
    best_.residual = progress.residual;
  }

  /// The time between polls, each of which takes the GIL.
  static constexpr std::chrono::milliseconds pause{50};

  nb::handle watcher_;
  bool calls_python_;
  std::optional<Trace> trace_;
  std::optional<KeyboardWatch> keyboard_;
  Result best_;
  std::optional<nb::python_error> raised_;
  Clock::time_point started_ = calls_python_ ? Clock::now() : Clock::time_point(), next_poll_;
};

/// A solver, with the arguments and the result of Python.
class Session {
 public:
  Session(const Function& function, const AnyMethod& method)
      : solver_(function.matrix_free
                    ? runtime::Solver(function.matrix_free, method)
                    : runtime::Solver(function.problem(), method, function.terms, function.goal)),
        calls_python_(function.calls_python()),
        needs_gil_(function.needs_gil()),
        precision_(function.precision) {}

  void set_multipliers(nb::handle y) { solver_.set_multipliers(multipliers_of(y, rows())); }
  nb::object multipliers() const { return to_array(solver_.multipliers()); }

  /// None leaves a side as it is.
  void set_sides(nb::handle low, nb::handle high) {
    if (low.is_none() || high.is_none()) read_sides();
    if (!low.is_none()) read_side(low_, low, "low");
    if (!high.is_none()) read_side(high_, high, "high");
    solver_.set_sides(low_, high_);
  }
  nb::tuple sides() { return read_sides(), nb::make_tuple(to_array(low_), to_array(high_)); }

  nb::object solve(nb::handle x0, Index size, nb::handle lower, nb::handle upper,
                   const nb::tuple& limits, nb::handle watcher, bool traced) {
    read_into(start_, x0, "x0", size);
    return run(size, lower, upper, limits, watcher, traced,
               [&]() -> const Result& { return solver_.solve(start_); });
  }

  nb::object follow(const nb::callable& move_to, nb::handle from, nb::handle lower,
                    nb::handle upper, const nb::tuple& limits, nb::handle watcher) {
    const Result first = result_of(from);
    return run(first.x.size(), lower, upper, limits, watcher, false, [&]() -> const Result& {
      return solver_.follow([&](double t) { move_to(t); }, first);
    });
  }

 private:
  Index rows() const { return count_rows(solver_.terms()); }

  void read_side(Vector& side, nb::handle given, const char* name) const {
    if (double all = 0; read_number(given, all)) return void(side.setConstant(rows(), all));
    if (!read_vector(given, side)) side = vector_of(given, name);
    if (side.size() == 1) side.setConstant(rows(), double(side[0]));
    if (side.size() != rows())
      detail::refuse(name, " has ", side.size(), " entries, but there are ",
                     detail::counted(rows(), "row"));
  }

  void read_sides() {
    low_.resize(rows()), high_.resize(rows());
    for (Index k = 0; const Term& term : solver_.terms()) {
      const auto [lower, upper] = term.function->sides();
      if (lower == nullptr) detail::refuse("only linear constraints have sides");
      for (Index i = 0; i < term.map.rows(); ++i, ++k)
        low_[k] = (*lower)[i], high_[k] = (*upper)[i];
    }
  }

  template <class Action>
  nb::object run(Index size, nb::handle lower, nb::handle upper, const nb::tuple& limits,
                 nb::handle watcher, bool traced, const Action& action) {
    if (!solver_.problem().set) {
      solver_.problem().lower = bound_of(lower, "lower", size, -infinity);
      solver_.problem().upper = bound_of(upper, "upper", size, infinity);
    }
    Observer observer(watcher, traced, calls_python_);
    solver_.options() = options_of(limits);
    solver_.options().precision = precision_;
    observer.join(solver_.options(), size);
    return observer.run(action, needs_gil_);
  }

  /// Memory for the arguments.
  Vector start_, low_, high_;
  runtime::Solver solver_;
  bool calls_python_, needs_gil_;
  double precision_;
};

}  // namespace lqp::python
