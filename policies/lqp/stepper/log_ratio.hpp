// For models that balance sums of products and powers, as economies do. Each row Fᵢ = Aᵢ − Bᵢ is
// read as log(Aᵢ/Bᵢ), with its two sides estimated from the Jacobian, and each positive unknown by
// its logarithm. Such equations are nearly linear over many orders of magnitude. The steps are
// Levenberg and Marquardt's.
#pragma once

#include <lqp/linear/automatic.hpp>
#include <lqp/parameter.hpp>
#include <lqp/stepper/detail/inside.hpp>
#include <lqp/stepper/detail/least_squares.hpp>
#include <lqp/stepper/detail/smoothed_equation.hpp>
#include <lqp/support/random.hpp>

namespace lqp::stepper {

template <class Linear>
struct LogRatioWith {
  static constexpr auto name = "log-ratio";

  int restarts = 40;
  int restart_seed = 1;
  Linear linear{};

  template <class Other>
  using with = LogRatioWith<Other>;
  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.linear);
  }

  static constexpr auto parameters() {
    return describe(
        Parameter{"restarts", &LogRatioWith::restarts, Range::from(0),
                  "most restarts, each with other settings"},
        Parameter{"restart_seed", &LogRatioWith::restart_seed, Range::from(0), "their seed"});
  }

  template <class ContextType>
  class Stepper;
};

template <class Linear>
template <class ContextType>
class LogRatioWith<Linear>::Stepper {
  using Scalar = typename ContextType::Scalar;
  using Vector = VectorOf<Scalar>;

 public:
  static constexpr bool returns_best = true;

  explicit Stepper(const LogRatioWith& method)
      : method_(method), system_(method.linear), squares_(method.linear) {}

  void start(const ContextType& context, const Point<Scalar>& point) {
    system_.start(context);
    origin_ = values_ = by_ratio_ = by_x_ = ratios_ = reaches_ = point.x;
    random_ = detail::Random(method_.restart_seed);
    runs_ = 0;
    multiple_ = 0;
  }

  Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    if (runs_ > 0 && descend(context, current, next) == Step::moved) return Step::moved;
    while (runs_ <= method_.restarts && !context.halted()) {
      if (begin_run(context, next)) return Step::moved;
    }
    return Step::stalled;
  }

 private:
  /// Which of these leads to the solution from afar cannot be foreseen, so each run draws its own.
  struct Settings {
    /// The least first gap to a bound, and the factor by which a step may raise the error.
    Scalar depth, uphill;
    /// The share of a side that may be due to counting products twice.
    Scalar products;
    /// The longest move of an unknown that may change its sign, in its own size.
    Scalar reach;
  };

  bool begin_run(const ContextType& context, Point<Scalar>& next) {
    const auto draw = [this](std::array<double, 4> values) {
      return Scalar(values[random_.below(4)]);
    };
    settings_ = {draw({0.01, 0.1, 1, 1}), draw({1, 1, 1.1, 1.5}), draw({0, 0.3, 0.5, 0.5}),
                 draw({1, 3, 3, 10})};
    damping_ = draw({1e-6, 1e-4, 1e-2, 1});
    equation_.restart();
    steps_ = slow_ = 0;
    const bool multiplies = runs_++ % 2 == 1;
    if (multiplies && multiple_ == 0) multiple_ = best_multiple(context, next);
    return enter(context, multiplies ? multiple_ : 1, next);
  }

  bool enter(const ContextType& context, Scalar multiple, Point<Scalar>& next) {
    detail::enter(context, Vector(multiple * origin_), settings_.depth, next);
    return find_sides(context, next);
  }

  /// A start may be right in its proportions and wrong in its size. The ratios can tell, as they
  /// have no size of their own.
  Scalar best_multiple(const ContextType& context, Point<Scalar>& trial) {
    Scalar best = 1, least = infinity_of<Scalar>;
    for (int k = -10; k <= 10 && !context.halted(); ++k) {
      if (!enter(context, std::ldexp(Scalar(1), k), trial)) continue;
      Scalar error = 0;
      for (Index i = 0; i < ratios_.size(); ++i)
        error += std::min(Scalar(1), std::abs(context.space[i].residual(trial.x[i], ratios_[i])));
      if (error < least) best = std::ldexp(Scalar(1), k);
      least = std::min(least, error);
    }
    return best;
  }

  Step descend(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    if (++steps_ > 200 || slow_ > 12) return Step::stalled;
    if (context.space.any(current.x != sided_at_) && !find_sides(context, current))
      return Step::stalled;
    equation_.units = current.x.cwiseAbs().cwiseMax(1);
    const Scalar merit =
        equation_.tighten(Scalar(current.x.size()), [&] { return merit_at(context, current); });
    if (!pose(context, current)) return Step::stalled;
    for (int attempt = 0; attempt < 12 && !context.halted(); ++attempt, damping_ *= 4) {
      if (std::isnan(squares_.solve(damping_ * merit * merit, move_))) continue;
      advance(context, current, next);
      if (!find_sides(context, next)) continue;
      const Scalar reached = merit_at(context, next);
      if (!(reached < settings_.uphill * merit)) continue;
      damping_ = std::max(damping_ * Scalar(reached < merit ? 0.4 : 2), Scalar(1e-12));
      slow_ = reached > Scalar(0.995) * merit ? slow_ + 1 : std::max(0, slow_ - 3);
      context.record("damping", damping_);
      return Step::moved;
    }
    return Step::stalled;
  }

  /// Each term Jᵢⱼxⱼ goes to the side of its sign. What is left of Fᵢ is a constant, or comes from
  /// a product that has been counted once for each factor.
  bool find_sides(const ContextType& context, const Point<Scalar>& at) {
    if (!at.finite() || !system_.linearize(at)) return false;
    const auto& domain = detail::domain_of(context);
    sided_at_ = at.x;
    for (Vector* side : {&gains_, &losses_, &floors_}) side->setZero(at.x.size());
    const bool known = system_.for_each_entry([&](Index i, Index j, Scalar value) {
      const Scalar term = value * at.x[j];
      (term > 0 ? gains_ : losses_)[i] += std::abs(term);
      // An unknown that may change its sign keeps both sides from vanishing.
      if (domain[j].lower < 0) floors_[i] += std::abs(value) / 100;
    });
    if (!known) detail::refuse("log-ratio needs the entries of the Jacobian, on one process");
    for (Index i = 0; i < at.x.size(); ++i) {
      const Scalar rest = at.f[i] - (gains_[i] - losses_[i]);
      Scalar &over = rest < 0 ? gains_[i] : losses_[i], &under = rest < 0 ? losses_[i] : gains_[i];
      const Scalar twice = std::min(std::abs(rest), settings_.products * over);
      const Scalar floor =
          floors_[i] + Scalar(1e-9) * (over + under + std::abs(rest)) + detail::tiny<Scalar>;
      over += floor - twice;
      under += floor + std::abs(rest) - twice;
      ratios_[i] = std::copysign(std::log1p(std::abs(at.f[i]) / std::min(over, under)), at.f[i]);
    }
    return ratios_.allFinite();
  }

  Scalar merit_at(const ContextType& context, const Point<Scalar>& at) {
    for (Index i = 0; i < at.x.size(); ++i) {
      const auto row = equation_.row(context.space[i], at.x[i], i, {ratios_[i], 0, 1});
      values_[i] = row.value;
      by_ratio_[i] = row.by_w;
      by_x_[i] = row.by_y;
    }
    return values_.norm();
  }

  bool pose(const ContextType& context, const Point<Scalar>& at) {
    const auto& domain = detail::domain_of(context);
    for (Index j = 0; j < at.x.size(); ++j) {
      reaches_[j] = domain[j].lower == domain[j].upper ? 0
                    : domain[j].lower >= 0             ? at.x[j]
                                                       : settings_.reach * equation_.units[j];
    }
    return squares_.assign(context, values_, [&](auto add) {
      for (Index i = 0; i < at.x.size(); ++i) add(i, i, by_x_[i] * reaches_[i]);
      system_.for_each_entry([&](Index i, Index j, Scalar value) {
        add(i, j, by_ratio_[i] * value * reaches_[j] / (value * at.x[j] > 0 ? gains_ : losses_)[i]);
      });
    });
  }

  void advance(const ContextType& context, const Point<Scalar>& from, Point<Scalar>& next) const {
    const auto& domain = detail::domain_of(context);
    for (Index i = 0; i < move_.size(); ++i) {
      const Scalar move = std::clamp(move_[i], Scalar(-1), Scalar(1));
      next.x[i] = detail::step_inside(
          domain[i], from.x[i], reaches_[i] * (domain[i].lower >= 0 ? std::expm1(move) : move));
    }
    context.evaluate(next);
  }

  LogRatioWith method_;
  LinearSystem<ContextType> system_;
  detail::LeastSquares<ContextType> squares_;
  detail::SmoothedEquation<ContextType> equation_;
  /// A and B, and log(A/B), at `sided_at_`.
  Vector gains_, losses_, floors_, ratios_, sided_at_;
  Vector origin_, values_, by_ratio_, by_x_, reaches_, move_;
  detail::Random random_{0};
  Settings settings_{};
  Scalar damping_ = 0, multiple_ = 0;
  int runs_ = 0, steps_ = 0, slow_ = 0;
};

using LogRatio = LogRatioWith<linear::Automatic>;

}  // namespace lqp::stepper
