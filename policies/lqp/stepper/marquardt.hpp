// Levenberg-Marquardt steps on the smoothed equations, each unknown measured by its own size. They
// need no regular Jacobian, so they suit zero rows and solutions that are not isolated.
#pragma once

#include <lqp/linear/automatic.hpp>
#include <lqp/parameter.hpp>
#include <lqp/stepper/detail/inside.hpp>
#include <lqp/stepper/detail/least_squares.hpp>
#include <lqp/stepper/detail/smoothed_equation.hpp>

namespace lqp::stepper {

template <class Linear>
struct MarquardtWith {
  static constexpr auto name = "marquardt";

  double depth = 0.01;
  int most_steps = 150;
  Linear linear{};

  template <class Other>
  using with = MarquardtWith<Other>;
  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.linear);
  }

  static constexpr auto parameters() {
    return describe(
        Parameter{"depth", &MarquardtWith::depth, Range::above(0), "least first gap to a bound"},
        Parameter{"most_steps", &MarquardtWith::most_steps, Range::from(1),
                  "steps before it stops"});
  }

  template <class ContextType>
  class Stepper {
    using Scalar = typename ContextType::Scalar;

   public:
    static constexpr bool returns_best = true;

    explicit Stepper(const MarquardtWith& method)
        : method_(method), system_(method.linear), squares_(method.linear) {}

    void start(const ContextType& context, const Point<Scalar>& point) {
      system_.start(context);
      equation_.restart();
      values_ = by_f_ = by_x_ = point.x;
      steps_ = slow_ = 0;
      damping_ = Scalar(0.01);
    }

    Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
      if (steps_++ == 0) {
        detail::enter(context, current.x, Scalar(method_.depth), next);
        return next.finite() ? Step::moved : Step::stalled;
      }
      if (steps_ > method_.most_steps || slow_ > 10 || !system_.linearize(current))
        return Step::stalled;
      equation_.rescale(system_, current);
      const Scalar merit = equation_.tighten(Scalar(current.x.size()),
                                             [&] { return equation_.merit(context, current); });
      if (!pose(context, current)) return Step::stalled;
      const auto& domain = detail::domain_of(context);
      for (int attempt = 0; attempt < 15 && !context.halted(); ++attempt, damping_ *= 4) {
        const Scalar left = squares_.solve(damping_ * merit, move_);
        if (std::isnan(left)) continue;
        for (Index i = 0; i < move_.size(); ++i)
          next.x[i] = detail::step_inside(domain[i], current.x[i], move_[i] * equation_.units[i]);
        context.evaluate(next);
        const Scalar reached = equation_.merit(context, next);
        if (!(reached < merit)) continue;
        const Scalar gain = (merit * merit - reached * reached) / (merit * merit - left * left);
        damping_ *= Scalar(gain > Scalar(0.5) ? 0.2 : gain > Scalar(0.1) ? 1 : 2);
        damping_ = std::max(damping_, Scalar(1e-12));
        slow_ = reached > Scalar(0.999) * merit ? slow_ + 1 : 0;
        context.record("damping", damping_);
        return Step::moved;
      }
      return Step::stalled;
    }

   private:
    bool pose(const ContextType& context, const Point<Scalar>& at) {
      for (Index i = 0; i < at.x.size(); ++i) {
        const auto row = equation_.row(context, at, i);
        values_[i] = row.value;
        by_f_[i] = row.by_w;
        by_x_[i] = row.by_y;
      }

      const auto& units = equation_.units;
      return squares_.assign(context, values_, [&](auto add) {
        for (Index i = 0; i < at.x.size(); ++i) add(i, i, by_x_[i] * units[i]);
        const bool known = system_.for_each_entry([&](Index i, Index j, Scalar value) {
          if (context.space[j].lower < context.space[j].upper)
            add(i, j, by_f_[i] * value * units[j]);
        });
        if (!known) detail::refuse("marquardt needs the entries of the Jacobian, on one process");
      });
    }

    MarquardtWith method_;
    LinearSystem<ContextType> system_;
    detail::LeastSquares<ContextType> squares_;
    detail::SmoothedEquation<ContextType> equation_;
    VectorOf<Scalar> values_, by_f_, by_x_, move_;
    Scalar damping_ = 0;
    int steps_ = 0, slow_ = 0;
  };
};

using Marquardt = MarquardtWith<linear::Automatic>;

}  // namespace lqp::stepper
