// Newton's method along a homotopy that stays strictly inside the bounds. It has both parts of the
// log-quadratic term: a barrier, which shrinks as the equations are met, and a quadratic pull to
// the last point, which grows only where steps fail.
#pragma once

#include <lqp/linear/automatic.hpp>
#include <lqp/parameter.hpp>
#include <lqp/stepper/detail/inside.hpp>
#include <lqp/stepper/detail/smoothed_equation.hpp>

namespace lqp::stepper {

template <class Linear>
struct SmoothingWith {
  static constexpr auto name = "smoothing";

  double depth = 0.01;
  int most_steps = 120;
  Linear linear{};

  template <class Other>
  using with = SmoothingWith<Other>;
  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.linear);
  }

  static constexpr auto parameters() {
    return describe(
        Parameter{"depth", &SmoothingWith::depth, Range::above(0), "least first gap to a bound"},
        Parameter{"most_steps", &SmoothingWith::most_steps, Range::from(1),
                  "steps before it stops"});
  }

  template <class ContextType>
  class Stepper {
    using Scalar = typename ContextType::Scalar;

   public:
    static constexpr bool returns_best = true;

    explicit Stepper(const SmoothingWith& method) : method_(method), system_(method.linear) {}

    void start(const ContextType& context, const Point<Scalar>& point) {
      system_.start(context);
      equation_.restart();
      shift_ = rhs_ = point.x;
      steps_ = 0;
      pull_ = 0;
      pace_ = 1;
    }

    Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
      if (steps_++ == 0) {
        detail::enter(context, current.x, Scalar(method_.depth), next);
        return next.finite() ? Step::moved : Step::stalled;
      }
      if (steps_ > method_.most_steps || pace_ < Scalar(0.03) || !system_.linearize(current))
        return Step::stalled;
      equation_.rescale(system_, current);
      const Scalar merit = equation_.tighten(Scalar(context.space.total_size()),
                                             [&] { return equation_.merit(context, current); });
      for (int attempt = 0; attempt < 6 && !context.halted(); ++attempt) {
        if (find_direction(context, current) && search(context, current, merit, next))
          return Step::moved;
        pull_ = std::max(10 * pull_, Scalar(1e-4));
      }
      return Step::stalled;
    }

   private:
    bool find_direction(const ContextType& context, const Point<Scalar>& at) {
      for (Index i = 0; i < at.x.size(); ++i) {
        const auto row = equation_.row(context, at, i);
        const Scalar weight = equation_.weights[i],
                     by_f = std::max(row.by_w, epsilon_of<Scalar> * weight);
        const Scalar pull = (pull_ + 5000 * epsilon_of<Scalar>) / (weight * equation_.units[i]);
        shift_[i] = context.space[i].lower == context.space[i].upper ? infinity_of<Scalar>
                                                                     : row.by_y / by_f + pull;
        rhs_[i] = -row.value / by_f;
      }
      return system_.factor(shift_) && system_.solve(rhs_, direction_, Scalar(1e-6));
    }

    bool search(const ContextType& context, const Point<Scalar>& at, Scalar merit,
                Point<Scalar>& next) {
      const auto& domain = detail::domain_of(context);
      for (Scalar length = 1; length > Scalar(4e-4); length /= 2) {
        for (Index i = 0; i < at.x.size(); ++i)
          next.x[i] = detail::step_inside(domain[i], at.x[i], length * direction_[i]);
        context.evaluate(next);
        if (!(equation_.merit(context, next) <= merit * (1 - Scalar(1e-4) * length))) continue;
        pull_ *= Scalar(length == 1 ? 0.3 : length < Scalar(0.2) ? 2 : 1);
        pace_ += (length - pace_) / 5;
        context.record("alpha", length);
        context.record("barrier", equation_.barrier());
        return true;
      }
      return false;
    }

    SmoothingWith method_;
    LinearSystem<ContextType> system_;
    detail::SmoothedEquation<ContextType> equation_;
    VectorOf<Scalar> shift_, rhs_, direction_;
    /// The weight of the quadratic term, and a running mean of the lengths of steps.
    Scalar pull_ = 0, pace_ = 1;
    int steps_ = 0;
  };
};

using Smoothing = SmoothingWith<linear::Automatic>;

}  // namespace lqp::stepper
