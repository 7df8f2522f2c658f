// The tests that say whether a point is a solution. Any callable of a `Candidate` can take their
// place, as `Options::termination`. docs/tolerances.md defines what they ask.
#pragma once

#include <lqp/driver/candidate.hpp>

namespace lqp::termination {

/// The test of a caller who sets a tolerance.
struct Residual {
  double absolute = 1e-7, relative = infinity;

  template <class Scalar>
  bool operator()(CandidateOf<Scalar>& point) const {
    return point.residual() <= absolute &&
           (relative == infinity || point.relative_residual() <= relative);
  }
};

/// The default method's: x is exact for data that differ by rounding, or Newton's correction
/// vouches for it.
template <class Scalar = double>
struct ErrorOriented {
  double absolute = default_tolerance<Scalar>;
  double error = detail::Accuracy::of(epsilon_of<Scalar>).small;

  bool operator()(CandidateOf<Scalar>& point) const {
    const double tight = point.accuracy().tight;
    if (!point.may_have_error_within(std::max(error, tight))) return false;
    return point.relative_residual() <= tight ||
           (point.error_estimate() <= error && point.meets_within_rounding(absolute));
  }
};

}  // namespace lqp::termination
