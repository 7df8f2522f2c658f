// The default method: `default_sequence` chooses one of five sequences of methods. To change it,
// set its `thresholds`, or copy that function.
#pragma once

#include <lqp/auto/thresholds.hpp>
#include <lqp/certified.hpp>
#include <lqp/compose/first_exact.hpp>
#include <lqp/compose/homotopy.hpp>
#include <lqp/compose/while_cheaper.hpp>
#include <lqp/driver/shortcut.hpp>
#include <lqp/examination.hpp>
#include <lqp/methods.hpp>
#include <lqp/problem/problem.hpp>
#include <lqp/stepper/momentum.hpp>
#include <lqp/stepper/primal_dual.hpp>
#include <lqp/stepper/warm_active_set.hpp>

namespace lqp::detail {

/// Defined in the library lqp::compiled.
LQP_EXPORT AnyStepper<ErasedContext<double>> compiled_auto(const methods::Thresholds& thresholds,
                                                           int skip_stage);
LQP_EXPORT Result compiled_solve(const FunctionRef<double>& function, const Domain<>& domain,
                                 ConstVectorRef start, const Options& options);

template <class ContextType>
struct CompiledAuto : PointedStepper<ContextType> {
  struct Source {
    const methods::Thresholds& thresholds;
    int skip_stage;
    auto erased_stepper() const { return compiled_auto(thresholds, skip_stage); }
  };
  explicit CompiledAuto(const auto& method)
      : PointedStepper<ContextType>(Source{method.thresholds, method.skip_stage}) {}
};

}  // namespace lqp::detail

namespace lqp::methods {

template <class Linear = linear::Automatic>
constexpr auto default_sequence(const Linear& linear = {}, const Thresholds& t = {},
                                int skip_stage = 0) {
  using detail::solving_by;
  const auto warm = [t](auto& p) { return t.warm(p); };
  const auto pivots = [t](auto& p) { return t.pivots(p); };
  const auto fits_tableau = [t](auto& p) { return t.fits_tableau(p); };
  const auto distinct = [t](auto& p) { return t.large_dense(p) && !t.overlapping(p); };
  const auto dense_affine = [t](auto& p) { return t.large_dense(p) && p.affine(); };
  const auto maybe_easy = [t](auto& p) { return t.maybe_easy(p); };
  const auto grid = [t](auto& p) { return t.grid(p); };
  const auto tiny = [t](auto& p) { return p.size() <= t.tiny_size; };
  const auto has_entries = [t](auto& p) { return t.has_entries(p); };
  const auto may_have_entries = [t](auto& p) { return !t.matrix_free(p); };
  const auto equations = [t](auto& p) { return t.indefinite_equations(p); };
  const auto gradient = [](auto& p) { return p.gradient_on_set(); };
  const auto calibrated = [](auto& p) { return p.calibrated(); };
  const auto conic = [t](auto& p) { return t.conic(p); };
  const auto friction = [](auto& p) { return p.on_set() && p.structure().contact; };

  const auto pivoting =
      first_of(WhereItSuits<stepper::LemkeHowson>{},
               Stage{stepper::Lemke{.pivots = 500, .keep_basis = 1, .pivots_per_row = 100}});
  const auto support = first_of(WhereItSuits<stepper::Support>{},
                                Stage{stepper::Lemke{.pivots = 10, .pivots_per_row = 1}});
  const auto interior = solving_by<stepper::Interior>(linear);
  // A local Newton method: it stops as soon as the line search needs a step shorter than 0.2.
  const NewtonMethod<reformulation::Minimum, search::Natural, Linear> local{
      .search = {.armijo = {.shortest = 0.2}},
      .linear = linear,
      .patience = 3,
      .progress = 0.5,
      .smallest_lagged = 1000};

  const auto active_set = Stage{solving_by<stepper::ActiveSet>(linear)}.window(t.warm_window);
  // Any proximal weight can outweigh the constraints of a badly scaled KKT matrix.
  auto linear_solve = active_set;
  linear_solve.method.reformulation.least_weight = 0;
  const auto scaled_interior = Stage{Certified{Scaled{interior}, linear}}.named("interior");
  const auto newton = Stage{Scaled{solving_by<stepper::Newton>(linear)}}.named("newton");
  // A calibrated start shows the units and the way, and so gets other methods than a guess does.
  const auto by_start = [=](const auto& if_calibrated, const auto& otherwise) {
    return Stage{first_of(Stage{if_calibrated}.when(calibrated), Stage{otherwise})}.afresh();
  };
  const auto transient = solving_by<stepper::PseudoTransient>(linear);
  Homotopy homotopy{transient};
  homotopy.method.patience = 4;
  const auto second = by_start(
      Restarted<std::decay_t<decltype(transient)>, detail::OtherInertia>{transient}, interior);
  const auto third = by_start(interior, solving_by<stepper::Smoothing>(linear));
  const auto anderson = Stage{Anderson{}}.named("anderson");
  const auto first_order = Stage{first_of(WhereItSuits<stepper::PrimalDual>{}, anderson)};
  const auto opening_on_set =
      first_of(newton.when(tiny).window(t.first_order_window),
               Stage{WhileCheaper{stepper::PrimalDual{}}}
                   .when(Suits<stepper::PrimalDual>{})
                   .window(t.first_order_window),
               Stage{WhileCheaper{stepper::Momentum<accelerator::Anderson>{}}}.when(gradient),
               anderson.window(t.first_order_window));
  const auto log_ratio = [&](int restarts) {
    auto method = solving_by<stepper::LogRatio>(linear);
    method.restarts = restarts;
    return Stage{method}.afresh();
  };
  auto brief_newton = newton.afresh();
  std::get<0>(brief_newton.method.method.cases).method.restarts = 8;

  const Sequence projection{
      Stage{stepper::ContactGaussSeidel{}}.when(friction).window(1, 0.3),
      Stage{stepper::ContactNewton{}}.when(friction),
      Stage{stepper::ContactNewton{.weight = 1, .patience = 300, .rounds = 4}}
          .when(friction)
          .last(),
      Stage{opening_on_set}.when([=](auto& p) { return !tiny(p) || conic(p); }),
      Stage{first_of(scaled_interior.when(conic), newton)},
      Stage{first_of(newton.when([t](auto& p) { return t.moderate_conic(p); }), first_order)}
          .window(2000, 0.9),
  };
  const Sequence dense{
      active_set.when(warm),
      Stage{pivoting}.when(pivots).window(3),
      Stage{PackedSpectral{}}.named("working-set").when(distinct),
      Stage{support}.when(dense_affine),
      scaled_interior,
      newton,
  };
  const Sequence sparse{
      Stage{first_of(linear_solve.when(equations), active_set)}
          .when([=](auto& p) { return equations(p) || warm(p); })
          .window(t.warm_window),
      Stage{Spectral{}}.named("spectral").when(maybe_easy).window(t.first_order_window),
      Stage{solving_by<stepper::Penalty>(linear)}.when(grid),
      scaled_interior,
      Stage{stepper::Lemke{.pivots = 20, .pivots_per_row = 10}}.when(fits_tableau),
      newton,
  };
  const Sequence black_box{
      first_order.window(t.first_order_window),
      Stage{local}.named("active-set").when(may_have_entries).afresh(),
      second.when(may_have_entries),
      third.when(may_have_entries),
      Stage{first_of(log_ratio(3).when(has_entries), brief_newton)}.afresh(),
      Stage{first_of(brief_newton.when(has_entries), first_order.window(2000, 0.9))}.afresh(),
  };
  const Sequence model{
      Stage{local}.named("active-set"),
      second,
      third,
      by_start(homotopy, Restarted{solving_by<stepper::Root>(linear), 6}).when(has_entries),
      Stage{Restarted{solving_by<stepper::Marquardt>(linear), 4}}.when(has_entries).afresh(),
      log_ratio(t.most_restarts).when(has_entries),
  };

  auto choice =
      first_of(Stage{projection}.when([t](auto& p) { return p.on_set() || t.matrix_free(p); }),
               Stage{dense}.when([t](auto& p) { return t.pivots(p) || t.large_dense(p); }),
               Stage{sparse}.when([t](auto& p) { return p.affine() || t.definite(p); }),
               Stage{black_box}.when([t](auto& p) { return t.costly_newton(p); }), Stage{model});
  choice.for_each_part(choice, [&](auto& sequence) { sequence.skip_stage = skip_stage; });
  return InOwnUnits{Presolved{choice}, linear};
}

template <class Linear>
struct AutoWith {
  static constexpr auto name = "auto";

  Linear linear{};
  Thresholds thresholds{};
  int skip_stage = 0;

  static constexpr auto parameters() {
    return describe(Parameter{"skip_stage", &AutoWith::skip_stage, Range::from(0),
                              "for ablations: leaves out the n-th stage that would run"});
  }
  static constexpr bool scales_itself = true;
  static constexpr bool free_of_units() { return true; }
  template <class Scalar, bool MayBeSparse>
  static constexpr detail::JudgeMaker<Scalar> judge_maker_for() {
    return &detail::make_examining_judge<Scalar, MayBeSparse>;
  }

  template <class Other>
  using with = AutoWith<Other>;
  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.linear);
    visit(self.thresholds);
  }

  /// An ablation leaves these out, so as to reach the stages.
  auto shortcut_on_box() const {
    using Real = detail::Double<Linear>;
    return Shortcut<FirstExact<stepper::WarmActiveSet<Real>, stepper::LemkeHowson::Exact<Real>,
                               stepper::Lemke::Exact<Real>>>(
        skip_stage == 0 ? thresholds.small_size : 0, thresholds.warm_residual);
  }
  auto shortcut_with_rows() const {
    const int on = skip_stage == 0 ? 1 : 0;
    return Shortcut<stepper::DualActiveSet::Exact<detail::Double<Linear>>>(
        on * thresholds.largest_dual_dense, on * thresholds.largest_dual);
  }

  using Definition = decltype(default_sequence<Linear>());
  using Shared = std::shared_ptr<const Definition>;

  template <class ContextType>
  struct Inlined : private Shared, Definition::template Stepper<ContextType> {
    using Base = typename Definition::template Stepper<ContextType>;
    explicit Inlined(const auto& method) : Shared(define(method)), Base(Shared::get()) {}
  };

  /// With the defaults all solves share one definition, since a copy takes as long as a tiny solve.
  static Shared define(const auto& method) {
    constexpr bool sets_linear =
        !std::is_empty_v<Linear> && std::is_same_v<decltype(method.linear), Linear>;
    if (!sets_linear && method.thresholds == Thresholds{} && method.skip_stage == 0) {
      static const Definition usual = default_sequence<Linear>();
      return Shared(Shared(), &usual);
    }
    Linear linear{};
    if constexpr (sets_linear) linear = method.linear;
    return std::make_shared<Definition>(
        default_sequence(linear, method.thresholds, method.skip_stage));
  }

  template <class ContextType>
  using Stepper = std::conditional_t<detail::is_compiled<typename ContextType::Scalar> &&
                                         std::is_same_v<Linear, linear::Automatic>,
                                     detail::CompiledAuto<ContextType>, Inlined<ContextType>>;
};

using Auto = AutoWith<linear::Automatic>;

}  // namespace lqp::methods
