// The default method's stopping test. It also says what is wrong with a model: that its solution is
// not unique, or the likeliest cause of a failure. That costs a factorisation or two.
#pragma once

#include <lqp/driver/judge.hpp>
#include <lqp/driver/name_list.hpp>
#include <lqp/problem/situation.hpp>
#include <lqp/sensitivity/weakest_direction.hpp>

namespace lqp::detail {

template <class Scalar, bool MayBeSparse>
class ExaminingJudge final : public Judge<Scalar, MayBeSparse> {
  using Weakest = WeakestDirection<Scalar, MayBeSparse>;

 public:
  std::string examine(const Point<Scalar>& point, Status status, Report<Scalar>& said) override {
    const ErasedContext<Scalar>& context = sizes().context();
    if (context.space.set() || context.space.communicator() || !point.finite()) return {};
    if (status == Status::solved) return is_wanted() ? on_uniqueness(point) : "";
    const bool has_given_up =
        status == Status::stalled || status == Status::inaccurate || status == Status::not_finite;
    // A front end may keep a limit of its own through the observer.
    const bool is_at_limit = status == Status::iteration_limit || status == Status::interrupted;
    if (!has_given_up && !(is_at_limit && this->options().equation_name)) return {};
    const std::string cause = on_failure(point, said, has_given_up);
    return cause.empty() ? cause : "Likely cause: " + cause + "\n";
  }

 private:
  /// Below this, a singular value is rounding; and so far can the error of x raise a zero one.
  static constexpr double singular = 1e4 * epsilon<Scalar>, most_blurred = 1e-8;
  /// The least share of the largest entry of a singular vector that is named.
  static constexpr double named_share = 1e-6;
  /// A larger matrix with a dominant diagonal, as of a mesh, is not worth a factorisation.
  static constexpr Index largest_definite = 5000;

  Sizes<Scalar>& sizes() { return this->sizes_of_test(); }

  /// For a model with names, or a calibrated one; but not again in each step of a sequence.
  bool is_wanted() {
    const ErasedContext<Scalar>& context = sizes().context();
    if (this->options().equation_name) return true;
    if (context.structure().affine() || context.ledger.steering.continues || !sizes().is_taken())
      return false;
    const Point<Scalar>& start = sizes().start();
    const auto holds = start.f.template cast<double>().array().abs() < 1e-4 * sizes().of_f.array();
    return is_calibrated((start.x.array() != 0 && holds).count(), start.x.size());
  }

  /// Differences are too inexact to tell a singular matrix from an ill-conditioned one.
  std::optional<Weakest> weakest_at(const Point<Scalar>& point) {
    const Structure<Scalar> f = sizes().context().structure();
    const bool is_exact = (f.has_matrix() && !f.add_term) || f.dense_jacobian || f.sparse_jacobian;
    if (!is_exact || f.splitting || point.x.size() == 0 || sizes().context().halted() ||
        !sizes().take(point, sizes().accuracy.tight) ||
        (point.x.size() > largest_definite && sizes().scales().by_diagonal))
      return {};
    return Weakest(sizes(), point);
  }

  std::string on_uniqueness(const Point<Scalar>& point) {
    const std::optional<Weakest> weakest = weakest_at(point);
    if (!weakest) return {};
    const double blur =
        sizes().context().structure().affine() ? 0 : 100 * sizes().backward_error(point);
    if (weakest->value > std::max(singular, std::min(blur, most_blurred)) ||
        is_blocked(*weakest, point))
      return {};
    return "\nThe solution is not unique, to first order.\n" + dependence(*weakest, point);
  }

  /// Whether each way would give a degenerate row on a bound the wrong sign.
  bool is_blocked(const Weakest& weakest, const Point<Scalar>& point) {
    const double small = sizes().accuracy.small;
    bool rises = false, falls = false;
    for (Index i = 0; i < point.x.size(); ++i) {
      const auto [lower, upper] = sizes().context().space[i];
      if (lower == upper || std::abs(double(point.f[i])) > small * sizes().of_f[i]) continue;
      const Scalar change =
          point.x[i] - lower < upper - point.x[i] ? weakest.changes[i] : -weakest.changes[i];
      rises |= change > small, falls |= change < -small;
    }
    return rises && falls;
  }

  std::string on_failure(const Point<Scalar>& point, Report<Scalar>& said, bool has_given_up) {
    const std::optional<Weakest> first = weakest_at(sizes().start()), last = weakest_at(point);
    if (first && last && first->value <= singular && last->value <= singular) {
      said.not_monotone = false;
      return "the equations do not determine the unknowns.\n" + dependence(*last, point);
    }
    if (!has_given_up) return {};
    const std::string fold = "a fold, past which there is no solution. ";
    if (said.end_of_path > 0) {
      return text(
          fold, "Solutions lead from the start to ", int(100 * said.end_of_path),
          "% of the shock, and end there.\nMoving fastest at the end: ", fastest(said.drift), ".");
    }
    if (!first || !last || first->value == infinity || !(last->value < 1e-3 * first->value) ||
        sizes().context().structure().affine() || point.residual <= tolerance_of(this->options()))
      return {};
    return text(fold, "The Jacobian has become singular where F is not zero.\nLoosest there: ",
                fastest(last->moves), ".");
  }

  std::string variables(const std::vector<Index>& places) const {
    return list_names(places, [this](Index i) { return variable_name(this->options(), i); });
  }
  std::string fastest(const VectorOf<Scalar>& moves) const {
    std::vector<Index> places = weightiest(moves, 0.1);
    places.resize(std::min<std::size_t>(places.size(), 4));
    return variables(places);
  }

  std::string dependence(const Weakest& weakest, const Point<Scalar>& point) {
    const std::vector<Index> movers = weightiest(weakest.moves, named_share),
                             rows = weightiest(weakest.weights, named_share);
    const OptionsOf<Scalar>& options = this->options();
    const std::string equations = list_names(rows, [&](Index i) {
      return options.equation_name ? options.equation_name(i) : "F of " + variable_name(options, i);
    });
    const auto rate = [&](Index i) {
      return double(weakest.moves[i]) * sizes().of_x[i] / double(point.x[i]);
    };
    // A few of them may have a freedom of their own as well.
    const auto alike = std::ranges::count_if(movers, [&](Index i) {
      return std::abs(rate(i) / rate(movers[movers.size() / 2]) - 1) < 1e-3;
    });
    const bool is_scaling = alike > 1 && 10 * alike >= 9 * std::ssize(movers);
    return text(is_scaling
                    ? "These can change in proportion, like prices with no numeraire; fix one: "
                    : "These can move: ",
                variables(movers),
                rows.size() > 1 ? ".\nThese equations depend on each other: "
                                : ".\nThis equation determines nothing: ",
                equations, ".");
  }
};

template <class Scalar, bool MayBeSparse>
LQP_EXPORT std::unique_ptr<AnyJudge<Scalar>> make_examining_judge() {
  return std::make_unique<ExaminingJudge<Scalar, MayBeSparse>>();
}

#if defined(LQP_COMPILED)
extern template LQP_EXPORT std::unique_ptr<AnyJudge<double>> make_examining_judge<double, true>();
#endif

}  // namespace lqp::detail
