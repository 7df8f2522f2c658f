#pragma once

#include <lqp/transform/scaling/sizes.hpp>
#include <optional>

namespace lqp {
namespace detail {

template <class Scalar, bool MayBeSparse>
class Judge;

}  // namespace detail

/// A point of the caller's problem, as passed to a termination test. Quantities that need a
/// Jacobian or calls of F are computed on demand. x is never changed.
template <class Scalar>
class CandidateOf {
 public:
  const VectorOf<Scalar>& x() const { return point_->x; }
  const VectorOf<Scalar>& f() const { return point_->f; }
  double residual() const { return double(point_->residual); }
  /// Whether the method has ended, so that no better point will come.
  bool is_last() const { return is_last_; }

  /// ‖x − x₋‖∞/‖x‖∞ for the previous iterate x₋; infinite if there is none.
  double relative_step() const {
    if (!before_) return infinity;
    const auto [step] = sizes_.context().space.template reduce<0>(
        [&](auto at) { return std::array{abs(at(point_->x) - at(before_->x))}; });
    return step == 0 ? 0 : double(step / point_->magnitude);
  }

  /// The backward error: the natural residual with each xᵢ and Fᵢ divided by its size (see
  /// `Sizes`). NaN where F has no derivative.
  double relative_residual() { return measure(nearby); }

  /// maxᵢ |dᵢ|/size(xᵢ) for the Newton correction d; NaN unless the method has supplied d.
  double error_estimate() {
    if (follows_newton_step() && std::isnan(relative_residual())) return unknown;
    return point_->evidence.correction = correction();
  }

  /// Whether the backward error is at most `error`. To save a Jacobian, it returns false early if
  /// the residual is large, or if the previous Jacobian predicts that the point has neither a
  /// `tight` backward error nor a correction within `error`.
  bool may_have_error_within(double error) {
    if (!must_measure_ && residual() > measure_below_) return false;
    if (!must_measure_ && sizes_.is_taken()) {
      const double guess = point_->evidence.backward_error = sizes_.guess_backward_error(*point_);
      if (guess > error || (guess > 2 * accuracy().tight && !(correction() <= 2 * error)))
        return false;
    }
    // The Jacobian of a nonlinear F can vanish over a short step, so it is reused only very close
    // by.
    const double found = measure(sizes_.context().structure().affine() ? nearby : accuracy().small);
    // A residual of rounding errors can rise while the point improves.
    if (found > 0)
      measure_below_ = std::max(measure_below_, residual() * std::min(100.0, error / found));
    return found <= error;
  }

  /// Whether each row's residual is within the tolerance, or at the level of its rounding error.
  bool meets_within_rounding(double tolerance) {
    if (residual() <= tolerance || relative_residual() <= accuracy().tight) return true;
    const Space<Scalar>& space = sizes_.context().space;
    bool meets = !space.set() && !std::isnan(relative_residual());
    for (Index i = 0; i < x().size() && meets; ++i) {
      meets = std::abs(space[i].residual(x()[i], f()[i])) <= tolerance ||
              std::abs(sizes_.errors[i]) <= accuracy().tight;
    }
    return !space.any(!meets);
  }

  const detail::Accuracy& accuracy() const { return sizes_.accuracy; }

 private:
  template <class, bool>
  friend class detail::Judge;
  static constexpr double unknown = detail::not_a_number<double>,
                          nearby = detail::Sizes<Scalar>::nearby;

  /// Whether the last step can stand for the Newton correction: it must be a Newton step that at
  /// least halved the residual.
  bool follows_newton_step() const {
    const Evidence& left = point_->evidence;
    return std::isnan(left.correction) && left.newton_share > 0 && before_ &&
           point_->residual <= before_->residual / 2;
  }
  double correction() const {
    const Evidence& left = point_->evidence;
    return follows_newton_step() ? sizes_.distance(point_->x - before_->x) / left.newton_share
                                 : left.correction;
  }

  double measure(double reach) {
    if (relative_) return *relative_;
    if (!point_->fresh) sizes_.context().evaluate(*point_);
    const bool sized = point_->finite() && sizes_.take(*point_, reach, accuracy().tight);
    relative_ = sized ? sizes_.backward_error(*point_) : unknown;
    sizes_.context().ledger.trace.record("backward_error", *relative_);
    return point_->evidence.backward_error = *relative_;
  }

  Point<Scalar>* point_ = nullptr;
  const Point<Scalar>* before_ = nullptr;
  detail::Sizes<Scalar> sizes_;
  std::optional<double> relative_;
  /// Above this residual the backward error is not computed, unless `must_measure_` is set.
  double measure_below_ = 0;
  bool must_measure_ = false, is_last_ = false;
};

using Candidate = CandidateOf<double>;

}  // namespace lqp
