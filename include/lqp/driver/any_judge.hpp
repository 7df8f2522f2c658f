#pragma once

#include <lqp/problem/operators/function_ref.hpp>
#include <lqp/problem/report.hpp>
#include <lqp/problem/result.hpp>

namespace lqp::detail {

/// Why a point is tested: it is an ordinary iterate, the best point of a method that has stagnated,
/// or the final point.
enum class Occasion { iterate, idle, last };

inline constexpr const char* hidden_data_remark =
    " It has met points so large that rounding hides the problem's data.";

/// A stopping test: the one place that decides `solved` or `infeasible`. It works on the caller's
/// original problem, whatever method or transform found the point, and never changes x.
template <class Scalar>
class AnyJudge {
 public:
  /// No point with a larger residual is accepted.
  double screen = 0;
  /// The sizes of x and F in the backward error; null if the test has a fixed absolute tolerance.
  Sizes<Scalar>* sizes = nullptr;

  virtual ~AnyJudge() = default;
  /// The arguments outlive the solve.
  virtual void open(const ErasedContext<Scalar>& context, const OptionsOf<Scalar>& options,
                    bool free_of_units, const Point<Scalar>& start) = 0;
  /// `before` is the previous iterate, or null. If point.f is an estimate, it may be replaced by
  /// F(x). The errors that are computed go into `point.evidence`.
  virtual bool accepts(Point<Scalar>& point, const Point<Scalar>* before, Occasion occasion) = 0;
  virtual bool accepts_certificate(const VectorOf<Scalar>& d, const Point<Scalar>& point) = 0;
  /// Sets the result's backward error and error estimate, and returns a remark for its message.
  virtual std::string describe(Point<Scalar>& point, ResultOf<Scalar>& result) = 0;
  /// Lines on what is wrong with the model: after a success they end the message, and after a
  /// failure they begin it.
  virtual std::string examine(const Point<Scalar>& /*point*/, Status /*status*/,
                              Report<Scalar>& /*said*/) {
    return {};
  }
};

}  // namespace lqp::detail
