#pragma once

#include <lqp/reformulation/detail/central_path.hpp>
#include <lqp/reformulation/detail/start_depth.hpp>

namespace lqp::detail {

/// Mehrotra's steps for a nonlinear F. x stays strictly inside the box, so the slacks are its
/// distances to the bounds. The multipliers are independent unknowns, so the curvature of F does
/// not affect the complementarity products.
template <class ContextType>
class NonlinearPath : public CentralPath<ContextType> {
  using Base = CentralPath<ContextType>;
  using Base::sides_, Base::move_, Base::f_, Base::shift_, Base::rhs_, Base::gap_, Base::longest_;
  using typename Base::It, typename Base::Scalar, typename Base::Vector;
  using Array = typename Sides<Scalar>::Array;

 public:
  void start(const auto& policy, It& it) {
    least_proximal_ = std::max(Scalar(policy.proximal), 10 * epsilon<Scalar>);
    proximal_ = std::max(least_proximal_, first_proximal);
    spread_ = Scalar(policy.spread);
    this->open(it.space());
    sides_.lack.setZero(sides_.size());
    has_multipliers_ = false;
  }

  bool enter(It& it) {
    start_.enter(it);
    return it.space().any(it.next().x != it.x());
  }

  bool pose(It& it) {
    const Vector* given = it.context().structure().units;
    units_ = it.x().cwiseAbs();
    given ? units_ = units_.cwiseMax(*given) : units_ = units_.cwiseMax(1);
    it.measure_rows(units_, sizes_);
    sides_.slack = gaps(it.x());
    if (!std::exchange(has_multipliers_, true)) place_multipliers(it);
    // Stay in a wide neighbourhood of the central path: a tiny product would block later steps.
    gap_ = this->mean(it, sides_.slack * sides_.multiplier);
    sides_.multiplier = sides_.multiplier.max(least_product * gap_ / sides_.slack);
    gap_ = this->mean(it, sides_.slack * sides_.multiplier);
    this->balance(sides_.multiplier, f_ = it.f());
    sides_.add_to_shift(barrier_.setZero(f_.size()));
    weights_ = (sizes_ + barrier_.cwiseProduct(units_)).cwiseInverse();
    side_weights_ = sides_.gather(weights_).abs() / sides_.slack;
    goal_ = 0;
    it.error = it.merit = norm(it, f_, sides_.slack * sides_.multiplier);
    it.context().record("gap", gap_);
    return true;
  }

  /// Unknowns that are Lagrange multipliers get less regularisation, so that their constraints
  /// still hold closely.
  bool direct(It& it) {
    proximal_shift_ = sizes_.cwiseQuotient(units_);
    for (Index i = 0; i < f_.size(); ++i)
      proximal_shift_[i] *= proximal_ + (it.is_multiplier(i) ? dual_share : 1) * it.weight;
    shift_ = barrier_ + proximal_shift_;
    sides_.target = -sides_.slack * sides_.multiplier;
    const Scalar accuracy = it.forcing(Scalar(1e-6));
    // The predictor only sets the centring parameter, so it may be solved less accurately.
    const bool has_sides = gap_ > 0;
    if (!this->factor_shifted(it) ||
        !this->solve(it, 1, (has_sides ? Scalar(10) : 1) * accuracy, 0))
      return false;
    // The curvature test counts half the regularisation, so that a barely definite matrix fails it.
    it.curvature = it.space().dot(move_.x, rhs_ - proximal_shift_.cwiseProduct(move_.x) / 2);
    if (start_.turns_back(it)) return start_anew(it);
    // Reduce the gap no faster than the residual, which the regularised step removes only in part.
    const Scalar left =
        it.space().norm(proximal_shift_.cwiseProduct(move_.x).cwiseQuotient(sizes_)) /
        (it.space().norm(f_.cwiseQuotient(sizes_)) + tiny<Scalar>);
    if (it.weight == 0) relieve_proximal(it, left);
    const Scalar wanted = std::max({std::pow(this->predicted_ratio(it), Scalar(3)),
                                    it.weight > 0 ? 2 * left : 0, has_sides ? lag(it) : 0});
    const Scalar centring = std::clamp(wanted, Scalar(1e-4), Scalar(1));
    goal_ = centring * gap_;
    // After a short predictor the second-order term would mislead.
    sides_.target +=
        goal_ - std::min(Scalar(1), longest_ / Scalar(0.3)) * move_.slack * move_.multiplier;
    if (has_sides && !this->solve(it, 1, accuracy, 0)) return false;
    if (has_sides && longest_ < blocked && start_.may_deepen()) return deepen(it);
    kept_share_ = std::min(centring, Scalar(0.01));
    it.reach = std::min(Scalar(1), overshoot * (1 - kept_share_) * longest_);
    it.direction.swap(move_.x);
    it.merit = norm(it, f_, sides_.slack * sides_.multiplier);
    return true;
  }

  /// The step may pass the nearest bound, so each slack and multiplier is clipped to keep a
  /// fraction of its value.
  void move(It& it, Scalar length) {
    if (it.is_exact) return Base::move(it, length);
    const Scalar kept = length < 1 ? Scalar(0.1) : kept_share_;
    const auto& domain = domain_of(it.context());
    for (Index i = 0; i < it.x().size(); ++i) {
      const auto [lower, upper] = domain[i];
      const Scalar x = it.x()[i], step = length * it.direction[i];
      it.next().x[i] =
          domain[i].project(x + std::clamp(step, (1 - kept) * std::min(lower - x, Scalar(0)),
                                           (1 - kept) * std::max(upper - x, Scalar(0))));
    }
    multipliers_ = (sides_.multiplier + length * move_.multiplier).max(kept * sides_.multiplier);
    // Track the slacks separately, for use when x − bound is lost to rounding.
    slacks_ = (sides_.slack + length * move_.slack).max(kept * sides_.slack);
  }

  Scalar merit(It& it, const Vector& f) {
    if (it.is_exact) return 0;
    work_ = f + proximal_shift_.cwiseProduct(it.next().x - it.x());
    this->balance(multipliers_, work_);
    return norm(it, work_, slacks_ * multipliers_);
  }

  void accept(It& it) {
    it.is_exact ? void(has_multipliers_ = false) : sides_.multiplier.swap(multipliers_);
  }

 private:
  static constexpr Scalar first_proximal = Scalar(1e-8);
  static constexpr Scalar blocked = Scalar(0.1), dual_share = Scalar(0.01);
  /// The least complementarity product, relative to the mean; and the longest step, relative to the
  /// step to the boundary.
  static constexpr Scalar least_product = Scalar(0.01), overshoot = 2;

  /// The proximal term lets a singular system be factorised without pivoting. It falls once it
  /// leaves a share `left` of the residual that matters, and adds to the gap too.
  void relieve_proximal(It& it, Scalar left) {
    const Scalar added = it.space().dot(move_.x, proximal_shift_.cwiseProduct(move_.x));
    if (left > Scalar(0.01) && added > Scalar(0.003) * gap_ * this->side_count_)
      proximal_ = std::max(least_proximal_, proximal_ / 1000);
  }

  /// The share of the gap that must stay, since the step has far more energy than the gap accounts
  /// for. With no gap left, a bound would block the rest of the way.
  Scalar lag(const It& it) const { return (it.curvature / (gap_ * this->side_count_) - 2) / 1000; }

  /// The direction leads to a new start, for which any point will do where F is finite.
  static bool start_anew(It& it) {
    it.solved_to = 1;
    return it.is_exact = true;
  }

  /// The sizes of the new slacks and multipliers follow those of the blocked step.
  bool deepen(It& it) {
    deep_gap_ = std::max(gap_, this->mean(it, (move_.slack * move_.multiplier).abs()) / 10);
    if (const Vector* given = it.context().structure().units) move_.slack /= sides_.gather(*given);
    start_.deepen(it, this->mean(it, move_.slack.abs()));
    return start_anew(it);
  }

  Array gaps(const Vector& x) {
    const Array distances = sides_.distances(x);
    if (!has_multipliers_) return distances.max(tiny<Scalar>);
    return (distances > 100 * epsilon<Scalar> * sides_.gather(x).abs())
        .select(distances, slacks_)
        .max(tiny<Scalar>);
  }

  /// Initial multipliers: each complementarity product is at least `spread_` times the mean of
  /// |F|·min(slack, scale of x). The size of a row stands in for an F that is smaller, since it may
  /// be zero at the start, and multipliers fall far faster than they grow.
  void place_multipliers(It& it) {
    const Array forces = sides_.gather(it.f());
    const Array reaches = sides_.slack.min(sides_.gather(units_).abs());
    const Scalar least =
        start_.is_deep() ? deep_gap_ : this->mean(it, sides_.gather(sizes_).abs() * reaches);
    const Scalar product = spread_ * std::max(this->mean(it, forces.abs() * reaches), least);
    sides_.multiplier = forces.max(product / sides_.slack);
  }

  /// The merit function. Each residual is divided by its row's scale, barrier term included, so
  /// that it measures a relative change of x.
  Scalar norm(It& it, const Vector& unbalanced, const auto& products) const {
    return std::sqrt(it.space().sum(unbalanced.cwiseProduct(weights_).squaredNorm() +
                                    ((products - goal_) * side_weights_).square().sum()));
  }

  Scalar proximal_ = 0, least_proximal_ = 0, spread_ = 1, goal_ = 0, kept_share_ = 0, deep_gap_ = 0;
  Vector units_, sizes_, weights_, barrier_, proximal_shift_, work_;
  /// `multipliers_` and `slacks_` are those of the trial point.
  Array side_weights_, multipliers_, slacks_;
  StartDepth<Scalar> start_;
  bool has_multipliers_ = false;
};

}  // namespace lqp::detail
