// The default method. It has no iteration of its own: it is the sequence below. To change it, copy
// that expression; a new stage is one more line.
#pragma once

#include <lqp/methods.hpp>
#include <lqp/problem.hpp>

namespace lqp::detail {

/// From lqp::compiled.
LQP_EXPORT AnyStepper<ErasedContext<double>> compiled_auto();
LQP_EXPORT Result compiled_solve(const FunctionRef<double>& function, const Bound<>& lower,
                                 const Bound<>& upper, ConstVectorRef start,
                                 const Options& options);

template <class ContextType>
struct CompiledAuto : PointedStepper<ContextType> {
  struct Source {
    static auto erased_stepper() { return compiled_auto(); }
  };
  explicit CompiledAuto(const auto& /*method*/) : PointedStepper<ContextType>(Source{}) {}
};

}  // namespace lqp::detail

namespace lqp::methods {

/// When each stage of the default method runs. Each is a function of an `lqp::Situation`.
namespace when {

/// A whole tableau costs less than the set-up of any other method.
inline constexpr auto small = [](auto& p) {
  return p.affine() && p.has_matrix() && p.size() <= 64;
};
/// Up to here a tableau is still cheap, as a last resort.
inline constexpr auto medium = [](auto& p) {
  return p.affine() && p.has_matrix() && !small(p) && p.size() <= 500;
};
/// Below this size the Jacobian of a nonlinear F costs less than a few cheap steps.
inline constexpr auto sizeable = [](auto& p) { return p.affine() ? !small(p) : p.size() > 20; };
/// Cheap steps need a positive diagonal, which a KKT system lacks.
inline constexpr auto definite = [](auto& p) { return sizeable(p) && p.positive_diagonal(); };
/// A smaller block is in the cache without being packed.
inline constexpr auto large_dense = [](auto& p) {
  return p.dense() && p.size() >= 100 && definite(p);
};
/// The condition number is at least the overlap, and cheap steps are then as a rule hopeless.
inline constexpr auto overlapping = [](auto& p) {
  return large_dense(p) && p.affine() && p.overlap() > 5;
};
inline constexpr auto distinct = [](auto& p) {
  return large_dense(p) && p.affine() && !overlapping(p);
};
/// On a smaller grid, or in a band, factorisations cost next to nothing.
inline constexpr auto grid = [](auto& p) {
  return p.size() >= 400 && definite(p) && p.stiff() && !p.narrow();
};
/// Nothing so far says that it is ill-conditioned.
inline constexpr auto maybe_easy = [](auto& p) {
  if (p.has_matrix() || p.distributed()) {
    return (definite(p) && !large_dense(p) && !grid(p) && (p.has_matrix() || p.affine())) ||
           (p.affine() && p.distributed() && !p.structure().native);
  }
  return p.affine();
};
/// Cheap steps are worth a try where a Newton step costs as much as dozens of them.
inline constexpr auto costly_newton = [](auto& p) {
  const bool unpromising = p.structure().native && (grid(p) || !p.positive_diagonal());
  const Index cheap = p.structure().sparse_jacobian ? 1000 : p.has_jacobian() ? 100 : 0;
  return !p.affine() && sizeable(p) && p.size() > cheap && !(p.has_matrix() && definite(p)) &&
         !unpromising && !p.structure().newton_first;
};
inline constexpr auto black_box = [](auto& p) { return costly_newton(p) && !p.has_jacobian(); };
inline constexpr auto large_model = [](auto& p) { return costly_newton(p) && p.has_jacobian(); };
/// The entries of the Jacobian are given, or can be had by differences.
inline constexpr auto model = [](auto& p) {
  return !p.affine() && !p.distributed() &&
         (p.has_jacobian() || p.structure().pattern ||
          p.size() <= detail::largest_dense_differences);
};
/// Many runs take little time only where the Jacobian is given, or small.
inline constexpr auto cheap_model = [](auto& p) {
  return model(p) && (p.has_jacobian() || p.size() <= 10);
};
/// Methods that need no Jacobian are worth a long try where a Newton step could not be exact.
inline constexpr auto no_model = [](auto& p) { return !p.affine() && !model(p); };
inline constexpr auto on_set = [](auto& p) { return p.on_set(); };
inline constexpr auto friction = [](auto& p) { return p.on_set() && p.structure().contact; };
inline constexpr auto not_tiny = [](auto& p) { return p.size() > 20; };
inline constexpr auto game = [](auto& p) { return stepper::LemkeHowson::suits(p.structure()); };
/// A guess at the contact set pays where the start is close and one factorisation is cheap.
inline constexpr auto nearly_solved = [](auto& p) {
  const bool close = p.residual() < 1e-3;
  if (!p.affine() || small(p)) return p.affine() && close && !p.continues();
  return p.narrow() || ((close || p.continues()) && !(p.dense() && p.size() > 300) && !grid(p));
};
inline constexpr auto affine = [](auto& p) { return p.affine(); };
inline constexpr auto nonlinear = [](auto& p) { return !p.affine(); };

}  // namespace when

template <class Linear = linear::Automatic>
constexpr auto default_sequence(const Linear& linear = {}) {
  using namespace stepper;
  const ActiveSetWith<Linear> active_set{.linear = linear};
  const auto polish = Stage{Scaled{active_set}}.named("active-set");
  const auto interior = Stage{Scaled{InteriorWith<Linear>{.linear = linear}}}.named("interior");
  const InteriorWith<Linear> from_afar{
      .proximal = 1e-12, .spread = 100, .linear = linear, .tolerated_error = 0};
  const auto newton = Stage{Scaled{NewtonWith<Linear>{.linear = linear}}}.named("newton");
  const NewtonWith<Linear> local_newton{.restarts = 0, .linear = linear};
  const NewtonWith<Linear> unscaled_newton{.restarts = 6, .restart_seed = 2, .linear = linear};
  const auto log_ratio = [&](int restarts, int seed) {
    return Stage{LogRatioWith<Linear>{restarts, seed, linear}}.afresh();
  };
  const auto lemke = Stage{Lemke{.pivots = 500, .keep_basis = 1}}.named("lemke");
  const auto spectral = Stage{Spectral{}}.named("spectral");
  const auto anderson = Stage{Anderson{}}.named("anderson");
  const Sequence on_any_set{
      anderson.when(when::not_tiny).window(30),
      Stage{local_newton},
      anderson.window(1000),
      spectral.window(5000, 0.9),
  };
  const auto contact_sweeps = Stage{stepper::ContactGaussSeidel{}}.when(when::friction);
  const Sequence stages{
      contact_sweeps.window(1, 0.3),
      Stage{stepper::ContactNewton{}}.when(when::friction),
      contact_sweeps.window(200).afresh(),
      Stage{stepper::ContactNewton{.weight = 1, .patience = 300, .rounds = 4}}
          .when(when::friction)
          .last(),
      Stage{on_any_set}.when(when::on_set).last(),
      Stage{active_set}.when(when::nearly_solved).window(4),
      lemke.when(when::small).window(1),
      Stage{stepper::LemkeHowson{}}.when(when::game).window(3),
      Stage{stepper::Support{}}.when(when::overlapping),
      Stage{PackedSpectral{}}.named("working-set").when(when::large_dense),
      Stage{stepper::Support{}}.when(when::distinct),
      spectral.when(when::maybe_easy).window(30),
      Stage{PenaltyWith<Linear>{.linear = linear}}.when(when::grid),
      anderson.when(when::black_box).window(30),
      anderson.when(when::large_model).window(8),
      Stage{Scaled{local_newton}}.named("newton").when(when::model).window(4).afresh(),
      Stage{SmoothingWith<Linear>{.linear = linear}}.when(when::model).afresh(),
      Stage{Scaled{local_newton}}.named("newton").when(when::model).window(4),
      Stage{MarquardtWith<Linear>{.linear = linear}}.when(when::model).afresh(),
      log_ratio(1, 1).when(when::model),
      log_ratio(9, 3).when(when::cheap_model),
      newton.when(when::model).afresh(),
      newton.when(when::no_model),
      polish.when(when::nonlinear),
      interior,
      polish.when(when::affine),
      Stage{unscaled_newton}.when(when::nonlinear),
      Stage{CertificateWith<Linear>{linear}},
      log_ratio(60, 2).when(when::cheap_model),
      Stage{Scaled{from_afar}}.named("interior").when(when::affine),
      polish.when(when::affine),
      lemke.when(when::medium).window(10),
      newton.when(when::affine),
      polish.when(when::affine),
      spectral.when(when::nonlinear).window(1000),
      anderson.when(when::nonlinear).window(1000),
  };
  return InOwnUnits{Presolved{stages}, linear};
}

template <class Linear>
struct AutoWith {
  static constexpr auto name = "auto";

  Linear linear{};

  static constexpr bool free_of_units() { return true; }

  template <class Other>
  using with = AutoWith<Other>;
  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.linear);
  }

  template <class ContextType>
  struct Inlined : decltype(default_sequence<Linear>())::template Stepper<ContextType> {
    using Base = typename decltype(default_sequence<Linear>())::template Stepper<ContextType>;
    explicit Inlined(const AutoWith& method) requires(!std::is_empty_v<Linear>)
        : Base(default_sequence(method.linear)) {}
    /// With the linear solver's own defaults, all solves share one sequence.
    explicit Inlined(const auto& /*method*/) : Base(usual()) {}

    static const auto* usual() {
      static const auto sequence = default_sequence<Linear>();
      return &sequence;
    }
  };

  template <class ContextType>
  using Stepper = std::conditional_t<detail::is_compiled<typename ContextType::Scalar> &&
                                         std::is_same_v<Linear, linear::Automatic>,
                                     detail::CompiledAuto<ContextType>, Inlined<ContextType>>;
};

using Auto = AutoWith<linear::Automatic>;

}  // namespace lqp::methods
