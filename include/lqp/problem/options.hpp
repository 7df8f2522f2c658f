#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <lqp/problem/sized_option.hpp>
#include <lqp/support/parameter.hpp>
#include <lqp/support/types.hpp>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace lqp {

/// A quantity that a method reported during one iteration.
struct Record {
  std::string_view name;
  double value;
};

/// What an observer sees: the start as iteration 0, then each iterate.
template <class Scalar>
struct ProgressOf {
  Index iteration;
  Index evaluations;
  Scalar residual;
  const VectorOf<Scalar>& x;
  const VectorOf<Scalar>& f;
  std::span<const Record> records;
  /// False where f is only a method's estimate of F(x).
  bool fresh = true;

  /// The recorded quantity of that name, or NaN.
  double operator[](std::string_view name) const {
    for (const Record& record : records) {
      if (record.name == name) return record.value;
    }
    return detail::not_a_number<double>;
  }
};

/// The largest residual that counts as small, where the caller sets no tolerance.
template <class Scalar = double>
inline constexpr double default_tolerance = std::is_same_v<Scalar, float> ? 1e-3 : 1e-7;

template <class Scalar>
class CandidateOf;

template <class Scalar>
struct OptionsOf {
  /// The largest residual that counts as solved. If unset, the default method tests the backward
  /// error and the Newton correction; see termination.hpp.
  std::optional<double> tolerance = {};
  Index max_iterations = 100'000;
  /// Seconds of wall time.
  double time_limit = infinity;
  /// The most threads to use; 0 means one per core. Only large problems use more than one.
  int threads = 0;
  /// Called at every iterate; returning false ends the solve as `interrupted`.
  std::function<bool(const ProgressOf<Scalar>&)> observer = {};
  /// Set this flag from a signal handler or another thread to end the solve as `interrupted`.
  const std::atomic<bool>* interrupt = nullptr;
  /// The name of unknown i in messages; by default "x[i]".
  std::function<std::string(Index)> variable_name = {};
  /// The largest relative residual that counts as solved. With infinity it is only reported.
  detail::SizedOption<std::optional<double>, Scalar> rtol = {};
  /// Says whether a point is a solution, in the place of the tolerances; see termination.hpp.
  detail::SizedOption<std::function<bool(CandidateOf<Scalar>&)>, Scalar> termination = {};
  /// If false, the observer may get an upper bound instead of the residual, which on a set saves a
  /// projection in each step.
  bool observes_residual = true;
  /// The relative rounding error of F, if it is computed with fewer digits than it is returned in.
  double precision = 0;
  /// Of the random numbers that a stochastic method draws.
  std::uint64_t seed = 1;
  /// The observer is not called before this iteration.
  Index first_observed = 0;
  /// Time that was spent on this solve before the call. It counts for the limit and in the result.
  double seconds_spent = 0;
  /// The name of Fᵢ in messages. With it, the default method always checks that x is unique.
  std::function<std::string(Index)> equation_name = {};
};

namespace detail {

template <class Scalar>
constexpr double tolerance_of(const OptionsOf<Scalar>& options) {
  const bool is_single = options.precision >= epsilon_of<float>;
  return options.tolerance.value_or(is_single ? default_tolerance<float>
                                              : default_tolerance<Scalar>);
}

/// Whether an observer would see a solve of one iteration.
template <class Scalar>
bool is_watched(const OptionsOf<Scalar>& options) {
  return options.observer && options.first_observed <= 1;
}

template <class Scalar>
void require_valid(const OptionsOf<Scalar>& options) {
  require_in_range("tolerance", Range::from(0), tolerance_of(options));
  if (options.rtol) require_in_range("rtol", Range::closed(0, infinity), *options.rtol);
  require_in_range("max_iterations", Range::from(0), double(options.max_iterations));
  require_in_range("time_limit", Range::closed(0, infinity), options.time_limit);
  require_in_range("precision", Range::closed(0, 1e-3), options.precision);
  require_in_range("threads", Range::closed(0, 1024), options.threads);
}

}  // namespace detail

using Progress = ProgressOf<double>;
using Options = OptionsOf<double>;

}  // namespace lqp
