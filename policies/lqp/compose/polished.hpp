// Runs a method, and takes Newton corrections once it stagnates near a solution. They make the
// point more accurate, and the default stopping test uses their length as an error estimate.
#pragma once

#include <lqp/compose/detail/newton_correction.hpp>
#include <lqp/iteration/any_stepper.hpp>
#include <lqp/support/naming.hpp>
#include <lqp/support/stall_counter.hpp>

namespace lqp {
namespace detail {

/// The corrections, compiled once for all methods.
template <class Scalar>
class AnyPolish {
 public:
  virtual ~AnyPolish() = default;
  /// False if there is no step to take.
  virtual bool correct(Sizes<Scalar>& sizes, const Point<Scalar>& at, Point<Scalar>& next) = 0;
  /// Forgets the last solve.
  virtual void reset() = 0;
  /// Whether the last step has lowered the backward error.
  bool has_improved = false;
};

template <class Scalar, bool MayBeSparse>
class Polish final : public AnyPolish<Scalar> {
 public:
  explicit Polish(const auto& linear) : newton_(linear) {}

  void reset() override { tried_.resize(0), newton_.by_products.reset(); }

  bool correct(Sizes<Scalar>& sizes, const Point<Scalar>& current, Point<Scalar>& next) override {
    const ErasedContext<Scalar>& context = sizes.context();
    const Accuracy& small = sizes.accuracy;
    at_ = current;
    if (!at_.fresh) context.evaluate(at_);
    if (!at_.finite() || !sizes.take(at_, small.small)) return false;
    const double before = sizes.backward_error(at_);
    // Far from a solution Newton's method needs globalisation, which is left to the inner method.
    if (before > small.floor && at_.residual > default_tolerance<Scalar>) return false;
    if (!newton_.find(sizes, at_)) return false;
    const bool is_accurate = newton_.solves_model && newton_.length <= small.small;
    if (!is_accurate && try_zeros(sizes, before, next)) return this->has_improved = true;
    // A singular system with no solution gives a step of any length.
    if ((!newton_.solves_model && newton_.length * small.floor > 1) ||
        !sizes.take(at_, small.small))
      return false;
    context.space.project(next.x = newton_.target, 0);
    if (context.arrive(at_, next) != Step::moved) return false;
    context.record("correction", Scalar(newton_.length));
    const double after = sizes.backward_error(next);
    this->has_improved = after < 0.75 * before;
    // A short step bounds the error of both points, so keep the one with the smaller backward
    // error.
    if (is_accurate && after > before) next = at_;
    next.evidence = {};
    if (newton_.solves_model) next.evidence.correction = newton_.length;
    return true;
  }

 private:
  /// An unknown that converges to zero keeps a large relative error. So try setting to zero the
  /// small unknowns that the correction changes by over 10%, once for each such set of unknowns.
  bool try_zeros(Sizes<Scalar>& sizes, double before, Point<Scalar>& next) {
    const ErasedContext<Scalar>& context = sizes.context();
    const Scalar little = std::max(at_.magnitude, sizes.start().magnitude) / 100;
    const auto x = at_.x.array().abs();
    const decltype(tried_) unsettled =
        x > 0 && x <= little && (newton_.target - at_.x).array().abs() > x / 10;
    const bool is_new = unsettled.size() != tried_.size() || (unsettled != tried_).any();
    if (!context.space.any(unsettled.any()) || !context.space.any(is_new)) return false;
    tried_ = unsettled;
    context.space.project(next.x = unsettled.select(0, at_.x), 0);
    context.evaluate(next);
    return next.residual <= std::max(at_.residual, Scalar(default_tolerance<Scalar>)) &&
           sizes.take(next, 0) && sizes.backward_error(next) <= sizes.accuracy.floor * before;
  }

  NewtonCorrection<Scalar, MayBeSparse> newton_;
  Point<Scalar> at_;
  /// The unknowns that were last tried at zero.
  Eigen::Array<bool, Eigen::Dynamic, 1> tried_;
};

template <class Scalar, bool MayBeSparse, class Linear>
LQP_EXPORT std::unique_ptr<AnyPolish<Scalar>> make_polish(const Linear& linear) {
  return std::make_unique<Polish<Scalar, MayBeSparse>>(linear);
}

#if defined(LQP_COMPILED)
extern template LQP_EXPORT std::unique_ptr<AnyPolish<double>> make_polish<double, true>(
    const linear::Automatic&);
#endif

template <class ContextType, class InnerStepper, class Linear>
class PolishedSteps {
  using Scalar = typename ContextType::Scalar;

 public:
  static constexpr bool returns_best = true;

  explicit PolishedSteps(const Linear& linear, const auto&... inner)
      : linear_(linear), inner_(inner...) {}

  void start(const ContextType& context, const Point<Scalar>& point) {
    context.keep_best();
    run_ = {};
    if (polish_) polish_->reset();
    inner_.start(without_sizes(context), point);
  }

  Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    if (!context.sizes) return inner_.step(context, current, next);
    context.sizes->seeks_pattern = context.ledger.counts.evaluations > calls_before_pattern;
    if (!run_.is_correcting) {
      const bool is_due = note(context, current);
      if (!is_due) run_.outcome = inner_.step(without_sizes(context), current, next);
      if (!is_due &&
          (run_.outcome == Step::moved || run_.outcome == Step::infeasible || context.halted()))
        return run_.outcome;
      if (is_due) run_.outcome = Step::moved;
      run_.is_correcting = true;
      run_.failures = 0;
      run_.next_try = run_.least / 100;
      resume_from_ = current;
      const bool is_close = current.evidence.backward_error <= context.sizes->accuracy.damping;
      if ((current.residual > run_.least && !is_close) || current.evidence.has_diverged)
        return context.go_to_best(current, next);
    }
    if (correct(context, current, next)) return Step::moved;
    run_.is_correcting = run_.is_near = false;
    if (run_.outcome != Step::moved) return run_.outcome;
    // Resume the inner method from its last iterate.
    next = resume_from_;
    next.evidence = {};
    return context.halted() ? Step::stalled : Step::moved;
  }

  void report(const ContextType& context, Report<Scalar>& into) { into.ask(inner_, context); }

 private:
  /// A root of multiplicity m takes about 50m corrections to reach zero. A few corrections may fail
  /// to reduce the backward error, as while the active set changes.
  static constexpr int most_corrections = 300, most_failures = 4;
  /// Corrections begin after this many cheap inner steps that do not halve the residual.
  static constexpr int patience = 4;
  static constexpr double flat = 0.1;
  /// After fewer calls of F, a matrix-free correction is cheaper than finding a pattern may be.
  static constexpr Index calls_before_pattern = 200;

  static ContextType without_sizes(const ContextType& context) {
    return {context.space, context.function, context.ledger};
  }

  /// Whether corrections should begin. An inner method that keeps halving the residual is cheaper,
  /// unless the backward error stays large, as at a multiple root.
  bool note(const ContextType& context, const Point<Scalar>& at) {
    const Sizes<Scalar>& sizes = *context.sizes;
    const bool is_first = run_.least == unbounded<Scalar>;
    const bool has_factorised =
        std::exchange(run_.factorizations, context.ledger.counts.factorizations) !=
        context.ledger.counts.factorizations;
    run_.least = std::min(run_.least, at.residual);
    const int idle = run_.stall.note(at.residual, 0.5);
    if (at.residual <= run_.next_try && run_.corrections < most_corrections) {
      const bool has_fallen = at.residual <= default_tolerance<Scalar> &&
                              at.residual <= sizes.accuracy.small * sizes.start().residual;
      if (has_fallen && at.evidence.backward_error > flat) return true;
      run_.is_near |= has_fallen || context.ledger.steering.wants_evidence;
    }
    // The methods for friction factorise by blocks, at a small share of a correction's cost.
    const bool is_cheap =
        at.x.size() <= sizes.few || (has_factorised && !context.structure().contact);
    // A matrix-free correction costs about as much as all the steps so far, so wait longer. On a
    // set it has no restarts, and costs less.
    const bool is_dear = sizes.is_taken() && !sizes.jacobian->has_entries() &&
                         (!context.space.set() || context.structure().splitting);
    const int extra_patience = is_dear ? ++run_.steps / 4 : 0;
    return run_.is_near && (is_first || idle >= (is_cheap ? 1 : patience + extra_patience));
  }

  bool correct(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    constexpr bool may_be_sparse = is_compiled<Scalar> || kinds_in<ContextType>.sparse;
    if (!polish_) polish_ = make_polish<Scalar, may_be_sparse>(linear_);
    if (run_.failures >= most_failures || ++run_.corrections > most_corrections ||
        !polish_->correct(*context.sizes, current, next))
      return false;
    run_.failures += !polish_->has_improved;
    return true;
  }

  struct Run {
    StallCounter stall;
    /// The least residual so far, and the residual below which corrections are tried again.
    Scalar least = unbounded<Scalar>, next_try = least;
    Index factorizations = 0;
    /// The outcome of the inner method's last step.
    Step outcome = Step::moved;
    int steps = 0, corrections = 0, failures = 0;
    bool is_near = false, is_correcting = false;
  };

  Linear linear_;
  InnerStepper inner_;
  std::unique_ptr<AnyPolish<Scalar>> polish_;
  Run run_;
  Point<Scalar> resume_from_;
};

}  // namespace detail

template <class Inner>
struct Polished {
  Inner method{};

  template <class... Changes>
  using with = Polished<detail::With<Inner, Changes...>>;

  /// If the caller sets no tolerance, the scale-invariant stopping test applies.
  static constexpr bool free_of_units() { return true; }
  static constexpr bool needs_matrix = requires { requires Inner::needs_matrix; };

  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.method);
  }

  template <class ContextType>
  struct Stepper : detail::PolishedSteps<ContextType, typename Inner::template Stepper<ContextType>,
                                         linear::Automatic> {
    explicit Stepper(const Polished& outer) : Stepper::PolishedSteps({}, outer.method) {}
  };
};

template <class Inner>
Polished(Inner) -> Polished<Inner>;

}  // namespace lqp
