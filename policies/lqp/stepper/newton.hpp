// Semismooth Newton steps for problems that need not be monotone. Where they stall, a proximal term
// is added until the iterates have left the trap; where that fails too, the method starts again
// from a seeded random point. On a set that is no box, the steps are those of NewtonOnSet.
#pragma once

#include <lqp/linear/automatic.hpp>
#include <lqp/parameter.hpp>
#include <lqp/stepper/detail/fischer_newton.hpp>
#include <lqp/stepper/detail/newton_on_set.hpp>
#include <lqp/support/random.hpp>

namespace lqp::stepper {

template <class Linear>
struct NewtonWith {
  static constexpr auto name = "newton";

  int restarts = 20;
  int restart_seed = 1;
  Linear linear{};

  template <class Other>
  using with = NewtonWith<Other>;
  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.linear);
  }

  static constexpr auto parameters() {
    return describe(
        Parameter{"restarts", &NewtonWith::restarts, Range::from(0), "most random restarts"},
        Parameter{"restart_seed", &NewtonWith::restart_seed, Range::from(0), "their seed"});
  }

  template <class ContextType>
  class Stepper;
};

template <class Linear>
template <class ContextType>
class NewtonWith<Linear>::Stepper {
  using Scalar = typename ContextType::Scalar;

 public:
  static constexpr bool returns_best = true;

  explicit Stepper(const NewtonWith& method) : method_(method), newton_(method.linear) {}

  void start(const ContextType& context, const Point<Scalar>& point) {
    if (context.space.set()) {
      if (!on_set_) on_set_ = std::make_unique<detail::NewtonOnSet<ContextType>>(method_.linear);
      return on_set_->start(context, point);
    }
    newton_.prepare(context);
    random_ = detail::Random(method_.restart_seed + 7919 * context.space.offset());
    origin_ = point.x;
    restarts_ = 0;
    begin_run(context, point);
  }

  Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    if (context.space.set()) return on_set_->step(context, current, next);
    while (!context.halted()) {
      if (++fruitless_ > patience || weight_ > Scalar(1e8)) return restart(context, next);
      if (slow_ < (weight_ > 0 ? 6 : 10) && newton_.step(context, current, next)) {
        context.record("perturbation", weight_);
        review(context, next);
        return Step::moved;
      }
      weight_ = std::max(5 * weight_, std::min(Scalar(0.1), least_merit_));
      centre(context, current);
    }
    return Step::stalled;
  }

 private:
  /// Steps without a new least merit before a restart.
  static constexpr int patience = 80;

  void begin_run(const ContextType& context, const Point<Scalar>& point) {
    weight_ = 0;
    centre(context, point);
    least_merit_ = newton_.merit();
    fruitless_ = 0;
  }

  /// At its centre the perturbed equation has the merit of the problem itself.
  void centre(const ContextType& context, const Point<Scalar>& point) {
    for (Index i = 0; i < point.x.size(); ++i) newton_.terms[i] = {point.x[i]};
    newton_.begin(context, point, weight_);
    centre_merit_ = reference_ = newton_.merit();
    slow_ = 0;
  }

  void review(const ContextType& context, const Point<Scalar>& point) {
    ++slow_;
    if (newton_.merit() <= Scalar(0.9) * reference_) {
      reference_ = newton_.merit();
      slow_ = 0;
    }
    if (weight_ > 0) {
      if (newton_.merit() > Scalar(0.2) * centre_merit_) return;
      weight_ *= Scalar(0.6);
      centre(context, point);
      if (newton_.merit() <= Scalar(0.5) * least_merit_) return begin_run(context, point);
    } else if (newton_.merit() <= Scalar(0.9) * least_merit_) {
      least_merit_ = newton_.merit();
      fruitless_ = 0;
    }
  }

  /// Draws around the first start, at spreads from 0.1 to 1000 in turn.
  Step restart(const ContextType& context, Point<Scalar>& next) {
    while (restarts_ < method_.restarts) {
      const double spread = std::array{1.0, 10.0, 0.1, 100.0, 3.0, 1000.0}[restarts_++ % 6];
      for (Index i = 0; i < origin_.size(); ++i) {
        const double reach = spread * std::max(1.0, double(std::abs(origin_[i])));
        const Interval<Scalar> box = context.space[i];
        next.x[i] =
            box.project(Scalar(random_.uniform(std::max<double>(box.lower, origin_[i] - reach),
                                               std::min<double>(box.upper, origin_[i] + reach))));
      }
      context.evaluate(next);
      if (!next.finite()) continue;
      begin_run(context, next);
      return Step::moved;
    }
    return Step::stalled;
  }

  NewtonWith method_;
  detail::FischerNewton<ContextType> newton_;
  std::unique_ptr<detail::NewtonOnSet<ContextType>> on_set_;
  detail::Random random_{0};
  VectorOf<Scalar> origin_;
  /// The weight of the proximal term, 1/β.
  Scalar weight_ = 0;
  Scalar least_merit_ = 0, centre_merit_ = 0, reference_ = 0;
  int slow_ = 0, fruitless_ = 0, restarts_ = 0;
};

using Newton = NewtonWith<linear::Automatic>;

}  // namespace lqp::stepper
