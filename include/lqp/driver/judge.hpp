// The one place that says `solved` or `infeasible`. It sees only the caller's problem, whatever
// method or transform has found the point, and it moves nothing.
#pragma once

#include <lqp/driver/certificate.hpp>
#include <lqp/driver/termination.hpp>
#include <lqp/model/report.hpp>
#include <lqp/model/result.hpp>
#include <lqp/support/stall_counter.hpp>

namespace lqp::detail {

/// Lets the judge be compiled once for all methods and all types of F.
template <class Scalar>
class AnyJudge {
 public:
  using Estimator = std::function<double(CandidateOf<Scalar>&)>;

  virtual ~AnyJudge() = default;
  /// The arguments outlive the solve. Returns the residual above which it accepts no point.
  virtual double open(const ErasedContext<Scalar>& context, const OptionsOf<Scalar>& options,
                      bool free_of_units, const Point<Scalar>& start, Estimator estimator) = 0;
  /// `before` is the iterate before, or null. It may put the true F in the place of an estimate.
  virtual bool accepts(Point<Scalar>& point, const Point<Scalar>* before, bool is_last) = 0;
  virtual bool accepts_certificate(const Report<Scalar>& said, const Point<Scalar>& point) = 0;
  /// Fills in the measures of the point that is returned, and gives what the message should add.
  virtual std::string describe(const Point<Scalar>& point, ResultOf<Scalar>& result) = 0;
};

template <class Scalar, bool MayBeSparse>
class Judge final : public AnyJudge<Scalar> {
 public:
  double open(const ErasedContext<Scalar>& context, const OptionsOf<Scalar>& options,
              bool free_of_units, const Point<Scalar>& start,
              typename AnyJudge<Scalar>::Estimator estimator) override {
    options_ = &options;
    const bool has_tolerance = options.tolerance.has_value();
    given_ = {tolerance_of(options), options.rtol.value_or(infinity)};
    if (given_.relative < infinity && !has_tolerance) given_.absolute = infinity;
    by_default_ = free_of_units && !has_tolerance && given_.relative == infinity;
    candidate_.context_.keep(context);
    candidate_.start_ = &start;
    candidate_.tolerance_ = tolerance_of(options);
    candidate_.rtol_ = given_.relative;
    candidate_.estimator_ = std::move(estimator);
    candidate_.sizes_.template open<MayBeSparse>(start.x);
    candidate_.turn_to(start);
    peak_ = 0;
    stall_ = {};
    has_seen_hidden_data_ = false;
    return by_default_ || options.termination ? infinity : given_.absolute;
  }

  bool accepts(Point<Scalar>& point, const Point<Scalar>* before, bool is_last) override {
    if (!point.finite()) return false;
    peak_ = std::max(peak_, point.residual);
    candidate_.idle_steps_ = stall_.note(point.residual, 0.5);
    candidate_.before_ = before;
    candidate_.is_last_ = is_last;
    candidate_.has_fallen_ = point.residual <= settled_share * peak_;
    if (!passes(point)) return false;
    if (!point.fresh) {
      candidate_.context().evaluate(point);
      if (!point.finite() || !passes(point)) return false;
    }
    return !candidate_.hides_data();
  }

  bool accepts_certificate(const Report<Scalar>& said, const Point<Scalar>& point) override {
    const ErasedContext<Scalar>& context = candidate_.context();
    const VectorOf<Scalar>& d = said.certificate;
    if (context.space.any(d.size() != point.x.size())) return !context.space.any(d.size() > 0);
    AffineModel<Scalar> model;
    if (model.known(context))
      return proves_infeasible(model.structure, context.space, d, noise_in_data(d, point));
    if (said.certificate_is_of_a_fit)
      return model.fit(context) && proves_infeasible(model.structure, context.space, d);
    // The certificate for any other F is the method's own; it must at least hold at this point.
    return context.space.dot(d, point.f) < 0;
  }

  std::string describe(const Point<Scalar>& point, ResultOf<Scalar>& result) override {
    const bool hidden = has_seen_hidden_data_ || candidate_.hides_data_.value_or(false);
    // Only a solution is sure to be the point that was judged last.
    if (!result.solved()) candidate_.turn_to(point);
    const double error = candidate_.error_.value_or(infinity);
    result.error_estimate = is_finite(error) ? error : not_a_number<double>;
    result.relative_residual = is_worth_measuring(point, result.status)
                                   ? candidate_.relative_residual()
                                   : not_a_number<double>;
    if (!result.solved())
      return hidden ? " It has met points so large that rounding hides the problem's data." : "";
    return by_default_ && !options_->termination && point.residual > given_.absolute
               ? " Rounding alone keeps the residual above the absolute tolerance, and is "
                 "negligible beside the problem's data."
               : "";
  }

 private:
  /// Below this share of its peak a residual may be rounding error.
  static constexpr Scalar settled_share = 4 * Accuracy<Scalar>::worst_rounding;

  bool passes(const Point<Scalar>& point) {
    has_seen_hidden_data_ |= candidate_.hides_data_.value_or(false);
    candidate_.turn_to(point);
    if (options_->termination) return options_->termination(candidate_);
    return by_default_ ? termination::ErrorOriented<Scalar>{}(candidate_) : given_(candidate_);
  }

  /// Data that were rounded may contradict each other by less than the tolerance. That is no reason
  /// to give up.
  Scalar noise_in_data(const VectorOf<Scalar>& d, const Point<Scalar>& point) {
    Sizes<Scalar>& sizes = candidate_.sizes_;
    if (!sizes.take_near(candidate_.context(), point) || !sizes.exact) return 0;
    const auto data =
        double(candidate_.context().structure().q->template lpNorm<Eigen::Infinity>());
    double noise = 0;
    for (Index i = 0; i < d.size(); ++i) {
      const double size = std::max(sizes.of_f[i], std::min(sizes.terms[i], data));
      noise += std::abs(double(d[i])) *
               std::min(Accuracy<Scalar>::usual_rounding * size, candidate_.tolerance_);
    }
    return Scalar(noise);
  }

  /// Only a matrix gives sizes for no calls of F; and whoever has asked for an end does not wait.
  bool is_worth_measuring(const Point<Scalar>& point, Status status) const {
    constexpr Index measured_in_no_time = 1'000'000;
    if (candidate_.relative_ || !point.finite()) return point.finite();
    const bool tested = by_default_ || given_.relative < infinity;
    const Structure<Scalar> f = candidate_.context().structure();
    const bool has_matrix = f.has_matrix();
    if (status == Status::solved) return options_->rtol && has_matrix;
    if (status == Status::stalled || status == Status::iteration_limit)
      return tested || (options_->rtol && has_matrix);
    const Index entries =
        f.sparse ? f.sparse->entries() + 5 * point.x.size() : point.x.size() * point.x.size();
    return (tested || options_->rtol) && has_matrix && entries < measured_in_no_time;
  }

  const OptionsOf<Scalar>* options_ = nullptr;
  CandidateOf<Scalar> candidate_;
  termination::Residual given_;
  StallCounter stall_;
  Scalar peak_ = 0;
  bool by_default_ = false, has_seen_hidden_data_ = false;
};

template <class Scalar, bool MayBeSparse>
LQP_EXPORT std::unique_ptr<AnyJudge<Scalar>> make_judge() {
  return std::make_unique<Judge<Scalar, MayBeSparse>>();
}

#if defined(LQP_COMPILED)
extern template LQP_EXPORT std::unique_ptr<AnyJudge<double>> make_judge<double, true>();
#endif

}  // namespace lqp::detail
