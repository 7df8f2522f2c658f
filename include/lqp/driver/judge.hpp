// The stopping test that measures backward errors: for the methods that ask for evidence, and for
// the options `rtol` and `termination`.
#pragma once

#include <lqp/driver/any_judge.hpp>
#include <lqp/driver/certificate.hpp>
#include <lqp/driver/diagnosis.hpp>
#include <lqp/driver/divergence.hpp>
#include <lqp/driver/termination.hpp>

namespace lqp::detail {

template <class Scalar, bool MayBeSparse>
class Judge : public AnyJudge<Scalar> {
 public:
  void open(const ErasedContext<Scalar>& context, const OptionsOf<Scalar>& options,
            bool free_of_units, const Point<Scalar>& start) override {
    options_ = &options;
    given_ = {tolerance_of(options), options.rtol.value_or(infinity)};
    if (given_.relative < infinity && !options.tolerance) given_.absolute = infinity;
    by_default_ = free_of_units && !options.tolerance && given_.relative == infinity;
    sizes_.template open<MayBeSparse>(context, start);
    candidate_.measure_below_ = tolerance_of(options);
    remark_ = "";
    this->screen = by_default_ || options.termination ? infinity : given_.absolute;
    this->sizes = this->screen == infinity ? &sizes_ : nullptr;
  }

  bool accepts(Point<Scalar>& point, const Point<Scalar>* before, Occasion occasion) override {
    if (!point.finite()) return false;
    const Accuracy& small = sizes_.accuracy;
    // If F is large, rounding keeps the residual above the tolerance. So the backward error is also
    // computed once the residual is far below the largest so far.
    candidate_.measure_below_ =
        std::max(candidate_.measure_below_, small.small * small.floor * double(point.residual));
    // So it is after a Newton step to an x so large that the residual may be its rounding error.
    if (point.evidence.newton_share > 0 && point.residual <= small.tight * point.magnitude)
      candidate_.measure_below_ = std::max(candidate_.measure_below_, double(point.residual));
    candidate_.before_ = before;
    candidate_.must_measure_ = occasion != Occasion::iterate;
    candidate_.is_last_ = occasion == Occasion::last;
    if (!passes(point)) return false;
    if (!point.fresh) {
      sizes_.context().evaluate(point);
      if (!point.finite() || !passes(point)) return false;
    }
    return !(point.evidence.has_diverged = has_diverged(point));
  }

  bool accepts_certificate(const VectorOf<Scalar>& d, const Point<Scalar>& point) override {
    const ErasedContext<Scalar>& context = sizes_.context();
    const Structure<Scalar> f = context.structure();
    if (!is_given_as_matrix(f) || context.space.any(d.size() != point.x.size())) return false;
    // Rounding the data can make a feasible problem slightly infeasible, so require a margin.
    double noise = 0;
    if (f.has_matrix() && sizes_.take(point, 0, infinity)) {
      Scales<Scalar>& scales = sizes_.scales();
      scales.find_levels(*f.q, VectorOf<Scalar>::Zero(d.size()));
      for (Index i = 0; i < d.size(); ++i) {
        noise +=
            std::abs(double(d[i])) * std::min(16 * sizes_.accuracy.epsilon * scales.level_of_row(i),
                                              tolerance_of(*options_));
      }
    }
    return proves_infeasible(f, context.space, d, Scalar(noise));
  }

  std::string describe(Point<Scalar>& point, ResultOf<Scalar>& result) override {
    // Unless it is a solution, the cached backward error may belong to another point.
    if (!result.solved()) turn_to(point);
    candidate_.point_ = &point;
    candidate_.before_ = nullptr;
    result.relative_residual = result.error_estimate = not_a_number<double>;
    if (point.finite() && is_worth_measuring(result.status)) {
      result.relative_residual = candidate_.relative_residual();
      result.error_estimate = candidate_.error_estimate();
    }
    const bool is_small = point.residual <= tolerance_of(*options_);
    if (result.status == Status::stalled &&
        (is_small || (by_default_ && result.relative_residual <= sizes_.accuracy.small)))
      result.status = Status::inaccurate;
    if (!result.solved()) return remark_;
    return by_default_ && !options_->termination && !is_small ? rounding_remark : "";
  }

 protected:
  Sizes<Scalar>& sizes_of_test() { return sizes_; }
  const OptionsOf<Scalar>& options() const { return *options_; }

 private:
  void turn_to(Point<Scalar>& point) {
    candidate_.point_ = &point;
    candidate_.relative_.reset();
  }

  bool passes(Point<Scalar>& point) {
    turn_to(point);
    if (options_->termination) return options_->termination(candidate_);
    return by_default_ ? termination::ErrorOriented<Scalar>{given_.absolute,
                                                            sizes_.accuracy.small}(candidate_)
                       : given_(candidate_);
  }

  /// The tests of divergence.hpp. If only the residual was tested, rounding is the only risk, and
  /// further calls of F are spent only on a large x.
  bool has_diverged(const Point<Scalar>& point) {
    const Structure<Scalar> f = sizes_.context().structure();
    const Accuracy& small = sizes_.accuracy;
    const bool is_sized = candidate_.relative_.has_value();
    const auto usual = double(sizes_.start().magnitude > 0 ? sizes_.start().magnitude : 1);
    const bool is_large = small.small * double(point.magnitude) > std::min(usual, 1.0);
    if (!is_sized && !is_large && (!f.has_matrix() || f.add_term)) return false;
    if (!is_sized && !sizes_.take(point, 0, infinity)) return false;
    if (!sizes_.is_taken()) return false;
    is_sized ? errors_ = sizes_.errors : errors_.setZero(point.x.size());
    find_constant_terms(sizes_, point, data_, probe_);
    const double share = std::max(small.floor, given_.relative < infinity ? given_.relative : 0);
    if (hides_constant_terms(sizes_, errors_, options_->termination ? 1 : share, data_)) {
      remark_ = hidden_data_remark;
      return true;
    }
    if (f.affine() || f.contact) return false;
    if (leans_on_pole(sizes_, point, probe_)) {
      remark_ = " F has no limit at a bound, so a small residual near it is no solution.";
      return true;
    }
    if (is_sized && leans_on_cusp(sizes_, errors_, point, probe_)) {
      remark_ = " The slope of F has no limit there, so a short Newton step is no solution.";
      return true;
    }
    if (!is_sized || !has_vanishing_row(sizes_, point, probe_)) return false;
    remark_ =
        " F fades away as x grows, so a small residual there does not mean that a solution is "
        "near. Try another start, or bounds.";
    return true;
  }

  /// Whether to compute the backward error for the result. With a matrix it needs no calls of F;
  /// after any other end than a solution, a stall or the iteration limit, the matrix must be small.
  bool is_worth_measuring(Status status) const {
    const Structure<Scalar> f = sizes_.context().structure();
    const bool is_free = options_->rtol && f.has_matrix();
    if (status == Status::solved) return candidate_.relative_ || is_free;
    if (status == Status::stalled || status == Status::iteration_limit)
      return this->sizes || is_free;
    const Index n = sizes_.start().x.size();
    return (this->sizes || is_free) && f.has_matrix() &&
           (f.sparse ? f.sparse->entries() + 5 * n : n * n) < 1'000'000;
  }

  const OptionsOf<Scalar>* options_ = nullptr;
  CandidateOf<Scalar> candidate_;
  Sizes<Scalar>& sizes_ = candidate_.sizes_;
  termination::Residual given_;
  VectorOf<Double<Scalar>> errors_, data_;
  Point<Scalar> probe_;
  const char* remark_ = "";
  bool by_default_ = false;
};

template <class Scalar, bool MayBeSparse>
LQP_EXPORT std::unique_ptr<AnyJudge<Scalar>> make_judge() {
  return std::make_unique<Judge<Scalar, MayBeSparse>>();
}

}  // namespace lqp::detail
