// Follows the solutions of F(x) − (1 − t)·r from the start, where t = 0 and r is the part of F that
// violates its conditions, to t = 1. For a calibrated model that brings the shock in by degrees.
// Where the solutions turn back, at a fold, the steps in t vanish, and the result says so.
#pragma once

#include <lqp/iteration/any_stepper.hpp>

namespace lqp {

/// `Inner` is a Newton method whose merit is free of units.
template <class Inner>
struct Homotopy {
  static constexpr auto name = "homotopy";

  Inner method{};
  /// After a failure, an enclosing sequence gets so many steps, divided by the number of unknowns.
  /// Its random restarts would take minutes on a large model, and seldom help.
  double later_work = 1e6;

  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.method);
  }

  template <class ContextType>
  class Steps;
  template <class ContextType>
  using Stepper = detail::Erasing<ContextType, Steps>;
};

template <class Inner>
Homotopy(Inner) -> Homotopy<Inner>;

template <class Inner>
template <class ContextType>
class Homotopy<Inner>::Steps {
  using Scalar = typename ContextType::Scalar;
  using Vector = VectorOf<Scalar>;

 public:
  static constexpr bool returns_best = true;

  explicit Steps(const Homotopy& outer) : inner_(outer.method), later_work_(outer.later_work) {}

  void start(const ContextType& context, const Point<Scalar>& point) {
    shifted_.given = context.function;
    violation_ = point.f;
    for (Index i = 0; i < point.x.size(); ++i) {
      const auto [lower, upper] = context.space[i];
      if (point.x[i] == (point.f[i] > 0 ? lower : upper)) violation_[i] = 0;
    }
    solved_ = next_ = point;
    before_ = origin_ = point.x;
    reached_ = 0;
    has_ended_ = false;
    aim_at(context, Scalar(0.25));
  }

  Step step(const ContextType& context, const Point<Scalar>& /*current*/, Point<Scalar>& next) {
    const ContextType inner{context.space, function_, context.ledger};
    next_.evidence = {};
    while (inner_.step(inner, current_, next_) != Step::moved) {
      if (context.halted()) return Step::stalled;
      if (target_ - reached_ < shortest) return end(context);
      aim_at(context, reached_ + (target_ - reached_) / 3);
    }
    current_.swap(next_);
    next.x = current_.x;
    next.f = current_.f + shifted_.shift;
    context.measure(next);
    context.record("homotopy", target_);
    if (target_ == 1) {
      next.fresh = current_.fresh, next.evidence = current_.evidence;
    } else if (++steps_ > 1 && inner_.reached < near_path) {
      before_.swap(solved_.x);
      solved_ = next;
      const Scalar length = target_ - reached_;
      reached_ = target_;
      aim_at(context, reached_ + (steps_ <= few_steps ? 2 : 1) * length);
    }
    return Step::moved;
  }

  void report(const ContextType& /*context*/, Report<Scalar>& into) const {
    if (!has_ended_) return;
    into.end_of_path = double(reached_);
    const Vector sizes = solved_.x.cwiseAbs().cwiseMax(origin_.cwiseAbs());
    into.drift = (origin_.array() != 0).select((solved_.x - before_).cwiseQuotient(sizes), 0);
  }

 private:
  static constexpr Scalar shortest = Scalar(0.005), near_path = Scalar(1e-5);
  static constexpr int few_steps = 6;

  struct Shifted {
    static constexpr bool writes_every_entry = true;
    static constexpr bool shares_work = true;
    static constexpr detail::Kinds kinds = detail::kinds_in<ContextType>;

    typename ContextType::Function given;
    Vector shift;

    Index size() const { return shift.size(); }
    void operator()(ConstVectorRefOf<Scalar> x, VectorRefOf<Scalar> f, detail::Workers* workers) {
      given(x, f, workers);
      f -= shift;
    }
    void describe(Structure<Scalar>& into) { given.describe(into); }
  };

  void aim_at(const ContextType& context, Scalar t) {
    target_ = std::min(t, Scalar(1));
    steps_ = 0;
    shifted_.shift = (1 - target_) * violation_;
    function_ = ContextType::Function::to(shifted_);
    current_.x = solved_.x;
    current_.f = solved_.f - shifted_.shift;
    context.measure(current_);
    inner_.start({context.space, function_, context.ledger}, current_);
  }

  Step end(const ContextType& context) {
    has_ended_ = reached_ > 0;
    double& left = context.ledger.steering.steps_left;
    left = std::min(left, later_work_ / double(context.space.size()));
    return Step::stalled;
  }

  typename Inner::template Stepper<ContextType> inner_;
  Shifted shifted_;
  typename ContextType::Function function_;
  /// The last point of the path, with F itself; and the iterates towards the next one.
  Point<Scalar> solved_, current_, next_;
  Vector violation_, origin_, before_;
  Scalar reached_ = 0, target_ = 0;
  double later_work_;
  int steps_ = 0;
  bool has_ended_ = false;
};

}  // namespace lqp
