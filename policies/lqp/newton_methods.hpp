// The Newton-type methods that have names, each as its policies and their parameters.
#pragma once

#include <lqp/compose/first_of.hpp>
#include <lqp/compose/restarted.hpp>
#include <lqp/newton_method.hpp>
#include <lqp/policies.hpp>

namespace lqp::detail::defaults {

struct ActiveSet : NewtonDefaults {
  static constexpr auto name = "active-set";
  static constexpr std::tuple policies{reformulation::Minimum{}, search::None{}};
  static constexpr int patience = 10;
  static constexpr double progress = 0.5;
};

struct Penalty : NewtonDefaults {
  static constexpr auto name = "penalty";
  static constexpr std::tuple policies{reformulation::Penalty{},
                                       search::Regularised<>{.inner = {.merits = 1, .shortest = 1},
                                                             .first_weight = 1e-6,
                                                             .relief = 0.5,
                                                             .attempts = 12}};
  static constexpr int patience = 45;
  static constexpr double progress = 0.5;
};

struct Interior : NewtonDefaults {
  static constexpr auto name = "interior";
  static constexpr std::tuple policies{
      reformulation::Interior{},
      search::Regularised<search::Natural>{
          .inner = {.armijo = {.merits = 1, .uphill = 1.5, .shortest = 0.005},
                    .deviation = 0,
                    .stride = 1e-3},
          .first_weight = 1e-4,
          .relief = 0.2,
          .attempts = 12,
          .least_pace = 0.02,
          .convexifies = 1}};
  static constexpr int patience = 30, smallest_lagged = 1000;
  static constexpr double progress = 0.8;
};

struct NewtonOnBox : NewtonDefaults {
  static constexpr auto name = "newton";
  static constexpr std::tuple policies{
      reformulation::FischerBurmeister{},
      search::ProximalPoint<>{.inner = {.first_weight = 0.01, .relief = 0, .attempts = 2}}};
};

struct NewtonOnSet : NewtonDefaults {
  static constexpr auto name = "newton";
  static constexpr std::tuple policies{
      reformulation::NaturalResidual{},
      search::ProximalPoint<search::Armijo>{
          .inner = {.merits = 1, .shortest = 0.01}, .proximal_weight = 1, .proximal_relief = 0.3}};
  static constexpr int patience = 150;
};

/// The residual may rise along a homotopy, so only the count of steps ends one.
template <int Steps>
struct OnHomotopy : NewtonDefaults {
  static constexpr int most_steps = Steps, patience = std::numeric_limits<int>::max();
};

struct Smoothing : OnHomotopy<120> {
  static constexpr auto name = "smoothing";
  static constexpr std::tuple policies{
      reformulation::Smoothed{.depth = 0.01},
      search::Regularised<>{.inner = {.merits = 1, .shortest = 4e-4}, .least_pace = 0.03}};
};

struct Marquardt : OnHomotopy<150> {
  static constexpr auto name = "marquardt";
  static constexpr std::tuple policies{reformulation::Smoothed{.depth = 0.01},
                                       search::LevenbergMarquardt{}};
};

struct LogRatio : OnHomotopy<200> {
  static constexpr auto name = "log-ratio";
  static constexpr std::tuple policies{reformulation::LogRatio{},
                                       search::LevenbergMarquardt{.exponent = 2}};
};

struct Root : NewtonDefaults {
  static constexpr auto name = "root";
  static constexpr std::tuple policies{
      reformulation::Root{},
      search::Regularised<>{.inner = {.merits = 1, .uphill = 10, .shortest = 0.01}, .attempts = 8}};
  static constexpr int patience = 40;
};

struct PseudoTransient : NewtonDefaults {
  static constexpr auto name = "pseudo-transient";
  static constexpr std::tuple policies{reformulation::Calibrated{}, search::PseudoTransient{}};
  static constexpr int patience = 15;
  static constexpr double progress = 0.7;
};

}  // namespace lqp::detail::defaults

namespace lqp::detail {

struct IsOnBox {
  bool operator()(const auto& p) const { return !p.on_set(); }
};

/// The best settings of `log-ratio` for a distant start cannot be predicted, so each restart draws
/// them at random.
struct RandomSettings {
  static constexpr int restarts = 40;

  void operator()(int run, Random& random, auto& stepper, auto&... /*start*/) const {
    if constexpr (requires {
                    stepper.method.reformulation.products + stepper.method.search.damping;
                  }) {
      const auto draw = [&](std::array<double, 4> values) { return values[random.below(4)]; };
      auto& method = stepper.method;
      method.reformulation.depth = draw({0.01, 0.1, 1, 1});
      method.search.uphill = draw({1, 1, 1.1, 1.5});
      method.reformulation.products = draw({0, 0.3, 0.5, 0.5});
      method.reformulation.reach = draw({1, 3, 3, 10});
      method.search.damping = draw({1e-6, 1e-4, 1e-2, 1});
      method.reformulation.resizes_start = run % 2;
    }
  }
};

/// After a failure, `pseudo-transient` runs with shorter steps in time, and then with longer ones.
struct OtherInertia {
  static constexpr int restarts = 2;

  void operator()(int run, Random& /*random*/, auto& stepper, auto&... /*start*/) const {
    if constexpr (requires { stepper.method.search.inertia; })
      stepper.method.search.inertia =
          search::PseudoTransient{}.inertia * std::array{1.0, 4.0, 0.1}[run % 3];
  }
};

}  // namespace lqp::detail

namespace lqp::stepper {

/// The primal-dual active-set method.
using ActiveSet = NamedNewtonMethod<detail::defaults::ActiveSet>;

/// Active-set steps after a Moreau-Yosida penalty, for meshes.
using Penalty = NamedNewtonMethod<detail::defaults::Penalty>;

/// The primal-dual interior-point method.
using Interior = NamedNewtonMethod<detail::defaults::Interior>;

/// Semismooth Newton steps for an F that need not be monotone. On a set they are those of the
/// proximal point method.
using Newton =
    FirstOf<Stage<Restarted<NamedNewtonMethod<detail::defaults::NewtonOnBox>>, detail::IsOnBox>,
            Stage<NamedNewtonMethod<detail::defaults::NewtonOnSet>>>;

/// Newton steps along a homotopy inside the bounds.
using Smoothing = NamedNewtonMethod<detail::defaults::Smoothing>;

/// Levenberg-Marquardt steps along the same homotopy.
using Marquardt = NamedNewtonMethod<detail::defaults::Marquardt>;

/// Levenberg-Marquardt steps on logarithms.
using LogRatio = Restarted<NamedNewtonMethod<detail::defaults::LogRatio>, detail::RandomSettings>;

/// Damped Newton steps in the units of the start, for a calibrated model.
using PseudoTransient = NamedNewtonMethod<detail::defaults::PseudoTransient>;

/// Newton steps on F = 0 that keep strictly inside the bounds.
using Root = NamedNewtonMethod<detail::defaults::Root>;

}  // namespace lqp::stepper
