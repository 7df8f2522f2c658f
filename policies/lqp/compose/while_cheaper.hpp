// Runs a first-order method on a set with cones, and ends it once its rate of convergence shows
// that the interior-point method would finish sooner. On other problems it changes nothing.
#pragma once

#include <lqp/iteration/any_stepper.hpp>
#include <lqp/jacobian/linearization.hpp>
#include <lqp/linalg/sparse/symmetric_factors.hpp>
#include <lqp/support/naming.hpp>

namespace lqp {
namespace detail {

/// What an interior-point solve costs, in first-order steps. The times are those of the fixed model
/// of `FactorCost`, so that the choice is reproducible.
template <class Scalar, bool MayBeSparse>
class InteriorCost {
 public:
  /// Whether it is better than the steps that are predicted to remain. The symbolic analysis takes
  /// as long as fifty steps, and so waits until the answer depends on it.
  bool is_better(double spent, double remaining, const auto& context, const Point<Scalar>& at) {
    const auto holds = [&] {
      return remaining > std::min(6 * share(), 1.0) * known_ && spent >= share() * known_;
    };
    if (!holds()) return false;
    if (!jacobian_) read(context, at);
    if (holds() && !std::exchange(is_analysed_, true)) analyse(context.ledger.budget);
    return holds();
  }

 private:
  static constexpr double iterations = 20, solves = 5, long_seconds = 0.4;

  /// The rate may fall, or rise once the active set is known. Little is lost if a short solve was
  /// needless; before a long one, as much must have been spent as it costs.
  double share() const { return std::clamp(known_ * step_seconds_ / long_seconds, 0.06, 1.0); }

  void read(const auto& given, const Point<Scalar>& at) {
    const auto& context = context_.keep(given);
    jacobian_ = make_linearization<MayBeSparse>(context);
    jacobian_->bind(context);
    known_ = infinity;
    if (!context.space.set()->has_cones(at.x.size()) || !jacobian_->update(at)) return;
    const auto n = double(at.x.size());
    const double entries = jacobian_->dense ? n * n : double(jacobian_->sparse->entries());
    step_seconds_ = (jacobian_->dense ? 3e-10 : 1e-9) * entries + 1e-8 * n;
    const double seconds = jacobian_->dense ? n * n * (n / 3 / 40e9 + 1e-8) : 3e-8 * entries;
    passes_ = iterations * (seconds + 2e-7 * n) / step_seconds_;
    // Sparse factors add at least half as much.
    known_ = jacobian_->dense ? passes_ : 1.5 * passes_;
  }

  void analyse(const Budget& budget) {
    if constexpr (MayBeSparse) {
      if (!jacobian_->sparse) return;
      Assembly<Scalar> matrix;
      matrix.assign(jacobian_->sparse->size, [&](auto add) { jacobian_->for_each(add); });
      SymmetricFactors<Scalar> factors;
      const FactorCost cost = factors.analyse(matrix, 0, budget) ? factors.cost() : FactorCost{};
      known_ = passes_ +
               iterations * (cost.factor_seconds + solves * cost.solve_seconds) / step_seconds_;
    }
  }

  KeptContext<Scalar> context_;
  std::unique_ptr<Linearization<Scalar>> jacobian_;
  /// `known_` is a lower bound on the cost, until the analysis completes it. `passes_` leaves out
  /// the sparse factors.
  double step_seconds_ = 0, passes_ = 0, known_ = 500;
  bool is_analysed_ = false;
};

}  // namespace detail

template <class Inner>
struct WhileCheaper {
  Inner method{};

  void append_name_to(std::string& out) const { detail::append_name(out, method); }
  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.method);
  }

  template <class ContextType>
  class Stepper {
    using Scalar = typename ContextType::Scalar;

   public:
    explicit Stepper(const WhileCheaper& outer) : inner_(outer.method) {}

    void start(const ContextType& context, const Point<Scalar>& point) {
      inner_.start(context, point);
      cost_.reset();
      const Structure<Scalar> f = context.structure();
      if (context.space.set() && (f.tells_jacobian() || f.by_differences)) cost_.emplace();
      first_call_ = context.ledger.counts.evaluations;
      least_ = least_before_ = double(point.residual);
      goal_ = least_ * std::pow(double(epsilon_of<Scalar>), 0.9);
      spent_before_ = 0;
    }
    Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
      return cost_ && is_too_slow(context, current) ? Step::stalled
                                                    : inner_.step(context, current, next);
    }
    void report(const ContextType& context, Report<Scalar>& into) { into.ask(inner_, context); }

   private:
    bool is_too_slow(const ContextType& context, const Point<Scalar>& at) {
      least_ = std::min(least_, double(at.residual));
      const auto spent = double(context.ledger.counts.evaluations - first_call_);
      if (spent < 1.2 * spent_before_ + 15 || least_ <= goal_) return false;
      const double rate = std::log(std::exchange(least_before_, least_) / least_) /
                          (spent - std::exchange(spent_before_, spent));
      return cost_->is_better(spent, std::log(least_ / goal_) / rate, context, at);
    }

    typename Inner::template Stepper<ContextType> inner_;
    std::optional<detail::InteriorCost<Scalar, detail::kinds_in<ContextType>.sparse>> cost_;
    Index first_call_ = 0;
    /// The least residual, now and when the rate was last measured; and one that may end the solve.
    double least_ = 0, least_before_ = 0, goal_ = 0, spent_before_ = 0;
  };
};

template <class Inner>
WhileCheaper(Inner) -> WhileCheaper<Inner>;

}  // namespace lqp
