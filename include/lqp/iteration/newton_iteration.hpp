#pragma once

#include <lqp/iteration/axes.hpp>
#include <lqp/iteration/newton_step.hpp>
#include <lqp/support/stall_counter.hpp>

namespace lqp {

/// Newton's iteration, for any reformulation and search. It is the stepper of a `NewtonMethod`, and
/// the argument `it` of a search.
template <class MethodType, class ContextType>
class NewtonIteration : public NewtonStep<ContextType> {
  using Base = NewtonStep<ContextType>;
  using Scalar = typename ContextType::Scalar;
  using Vector = VectorOf<Scalar>;

 public:
  static constexpr bool returns_best = true;

  /// `start` rereads its parameters, so they may be changed between runs.
  MethodType method;
  typename MethodType::Reformulation::template Equations<ContextType> equations;
  /// The merit of the last trial.
  Scalar reached = 0;

  explicit NewtonIteration(const MethodType& given)
      : Base(given.linear, detail::solves_of(given.reformulation)), method(given) {}

  void start(const ContextType& context, const Point<Scalar>& point) {
    turn_to(context, point, nullptr);
    this->system_.start(context);
    this->affine_ = context.structure().affine();
    this->linearized_at_.resize(0);
    this->lags_ = this->has_stiffened = false;
    this->pull_ = this->weight = last_error_ = 0;
    steps_ = 0;
    of_error_ = of_residual_ = {};
    detail::reset_state(search_);
    equations.start(method.reformulation, *this);
  }

  Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    turn_to(context, current, &next);
    if (steps_++ == 0 && equations.enter(*this)) return next.finite() ? Step::moved : Step::stalled;
    if (steps_ > method.most_steps || !(this->lags_ || this->linearize(current)) || !pose())
      return Step::stalled;
    if (has_stalled()) return Step::stalled;
    if (!(this->is_exact ? take_full_step() : search()) && !(refresh() && search()))
      return Step::stalled;
    context.record("alpha", this->length);
    this->lags_ = may_lag();
    equations.accept(*this);
    if (this->solved_to <= this->loosest_evidence && this->weight == 0 && !this->is_perturbed())
      record_step_fraction(current, next);
    return Step::moved;
  }

  // For searches.

  /// Finds Newton's direction for `weight`, unless it is known already. False if there is none.
  bool direct() {
    if (directed_for_ == this->weight) return true;
    this->reach = this->solved_to = 1;
    this->has_shift_ = false;
    directed_for_ = equations.direct(*this) ? this->weight : -1;
    if (directed_for_ >= 0 && !this->affine_) this->reach = std::min(this->reach, longest_step());
    return directed_for_ >= 0;
  }
  /// Finds Levenberg and Marquardt's direction. False if there is none.
  bool least_squares(Scalar damping) {
    directed_for_ = -1;
    this->solved_to = 1;
    return equations.least_squares(*this, damping);
  }
  /// Calls F after a step of this length, and returns the merit there; infinite if F is not finite.
  Scalar trial(Scalar step_length) {
    Point<Scalar>& next = this->next();
    equations.move(*this, this->length = step_length);
    this->context().evaluate(next);
    reached =
        next.finite() ? equations.merit(*this, perturbed(next.x, next.f)) : infinity_of<Scalar>;
    return reached;
  }
  /// The full Newton step with no line search, halved only while F is not finite.
  bool take_full_step() {
    if (!direct() || this->space().any(!this->direction.allFinite())) return false;
    for (int halving = 0; halving < 60; ++halving) {
      equations.move(*this, this->length = std::ldexp(this->reach, -halving));
      this->context().evaluate(this->next());
      if (this->next().finite()) return true;
    }
    return false;
  }
  /// Renews the method's patience, after progress that the merit does not show.
  void note_progress() { of_error_.steps = 0; }
  /// Adds the proximal term proximal_weight·slope·(y − x) to F(y), centred at the current x. False
  /// if the reformulation then fails.
  bool perturb(Scalar proximal_weight) {
    this->pull_ = proximal_weight * this->slope;
    this->centre_ = this->x();
    return pose();
  }

 private:
  /// Records ‖x⁺ − x‖∞/‖d‖∞, the fraction of the Newton step d that was taken, for the stopping
  /// test.
  void record_step_fraction(const Point<Scalar>& current, Point<Scalar>& next) const {
    const auto [taken, whole] = this->space().template reduce<0>([&](auto at) {
      return std::array{abs(at(next.x) - at(current.x)), abs(at(this->direction))};
    });
    next.evidence.newton_share = whole > 0 ? std::min(double(taken / whole), 1.0) : 0;
  }

  /// The largest step length at which no unknown moves by more than 1e6·max(‖x‖∞, 1). A nearly
  /// singular matrix can give a direction of any size.
  Scalar longest_step() const {
    const Scalar limit = Scalar(1e6) * std::max(this->point().magnitude, Scalar(1));
    Scalar size = 0;
    for (Index i = 0; i < this->x().size(); ++i) {
      const Scalar x = this->x()[i], move = this->direction[i];
      if (std::abs(this->space().hull(i).project(x + move) - x) > limit)
        size = std::max(size, std::abs(move));
    }
    return limit / std::max(limit, this->space().largest(size));
  }

  /// True after `patience` steps without progress; or, for a nonlinear F, once ‖x‖∞ is 1e9 times
  /// what it was at the least residual.
  bool has_stalled() {
    const Point<Scalar>& at = this->point();
    if (of_residual_.note(at.residual, 1) == 0) best_magnitude_ = std::max(at.magnitude, Scalar(1));
    // After a rise, full steps that contract will soon be back at the record, and so are not idle.
    const Scalar before = std::exchange(last_error_, this->error);
    const bool contracts =
        !this->affine_ && this->length == 1 && this->error < Scalar(0.8) * before;
    if (of_error_.note(this->error, method.progress) > 0 && contracts) --of_error_.steps;
    if (this->has_progressed) note_progress();
    return of_error_.steps >= method.patience ||
           (!this->affine_ && at.magnitude > 1e9 * best_magnitude_);
  }

  void turn_to(const ContextType& context, const Point<Scalar>& point, Point<Scalar>* next) {
    this->context_ = &context;
    this->point_ = &point;
    this->next_ = next;
  }

  const Vector& perturbed(const Vector& x, const Vector& f) {
    return this->is_perturbed() ? work_ = f + this->pull_ * (x - this->centre_) : f;
  }

  bool pose() {
    if (this->is_perturbed()) this->f_ = perturbed(this->x(), this->point().f);
    this->error = this->point().residual;
    this->is_exact = this->has_progressed = false;
    directed_for_ = -1;
    return equations.pose(*this);
  }

  bool search() {
    return detail::with_state(search_, [&](auto&... s) { return method.search.find(*this, s...); });
  }

  bool refresh() {
    return std::exchange(this->lags_, false) && this->linearize(this->point()) && pose();
  }

  /// Whether to reuse J in the next step: the merit fell fiftyfold, or is within 20% of what the
  /// linear model predicts.
  bool may_lag() {
    if (this->affine_ || this->space().total_size() < method.smallest_lagged || this->weight > 0 ||
        this->is_exact || this->length < Scalar(0.5))
      return false;
    if (reached < Scalar(0.02) * this->merit) return true;
    const Vector& y = this->next().x;
    this->system_.multiply(work_ = y - this->x(), model_);
    return reached < Scalar(1.2) * equations.merit(*this, perturbed(y, model_ += this->point().f));
  }

  detail::StateOf<typename MethodType::Search, Scalar> search_{};
  detail::StallCounter of_error_, of_residual_;
  Vector work_, model_;
  Scalar directed_for_ = -1, best_magnitude_ = 1, last_error_ = 0;
  int steps_ = 0;
};

}  // namespace lqp
