#pragma once

#include <lqp/reformulation/detail/conic_start.hpp>
#include <lqp/support/stall_counter.hpp>

namespace lqp::detail {

/// Mehrotra's steps on the conic form of a set. z stays strictly inside its bounds and cones. F is
/// called at a point of the set nearby, and extended linearly.
///
/// The path is that of the homogeneous model of E. Andersen and Y. Ye, 1999, so the start need not
/// dominate the solution, and a problem without one ends soon. Each step is divided by the new τ.
/// The equation for τ then comes down to dτ·(sᵀu + κ) = rᵀdz, for the residual r = G(z) − Aᵀu.
template <class ContextType>
class ConicPath : public EquationsBase<ContextType> {
  using Scalar = typename ContextType::Scalar;
  using Real = Double<Scalar>;
  using Vector = VectorOf<Real>;
  using It = NewtonStep<ContextType>;
  using Move = typename Cones<Real>::Move;

 public:
  void start(const auto& policy, ConicForm form) {
    proximal_ = std::max(policy.proximal, 10 * double(epsilon<Scalar>));
    spread_ = policy.spread;
    tolerated_error_ = Scalar(policy.tolerated_error);
    cones_.assign(form_ = std::move(form));
    tau_ = 1;
    of_merit_ = of_residual_ = {};
    has_start_ = is_careful_ = false;
  }

  bool enter(It& it) {
    depth_ = ConicStart<ContextType>(it, form_, cones_, system_).place(spread_, z_);
    has_start_ = std::isnormal(depth_);
    return has_start_;
  }

  bool pose(It& it) {
    if (!has_start_) return false;
    balance(it, z_, it.x(), it.f(), cones_.multiplier, residual_);
    gap_ = cones_.gap();
    noise_ = 1000 * it.context().ledger.precision * mean_size(z_.cwiseQuotient(system_.units));
    const Real infeasibility = size_of(residual_);
    it.merit = Scalar(merit_of(infeasibility, gap_, tau_));
    if (of_merit_.least == infinity)
      gap_per_infeasibility_ = gap_ / std::max(infeasibility, depth_ / 100);
    matching_gap_ = gap_per_infeasibility_ * infeasibility / tau_;
    // Near the end, only rounding keeps the residual behind the gap. In a cone's dense block, the
    // largest eigenvalue then drowns the others.
    const bool is_behind = matching_gap_ > 2 * gap_ && gap_ < 1e-8 * depth_ * depth_;
    if (is_behind && !std::exchange(is_careful_, true)) system_.expand_beyond(1, form_, cones_);
    it.is_exact = it.context().structure().affine();
    it.error = -unbounded<Scalar>;
    it.context().record("infeasibility", Scalar(infeasibility));
    it.context().record("gap", Scalar(gap_));
    it.context().record("tau", Scalar(tau_));
    idle_steps_ =
        std::min(of_merit_.note(it.merit, 0.8), of_residual_.note(it.point().residual, 0.5));
    return idle_steps_ <= (it.is_exact ? patience : nonlinear_patience) && tau_ > least_tau &&
           gap_ > tiny<Real>;
  }

  bool direct(It& it) {
    weight_ = it.weight;
    shift_.setConstant(z_.size(), proximal_ + weight_);
    hold_fixed(form_, shift_, infinity);
    if (!system_.factor(it, form_, cones_, shift_)) return false;
    is_homogeneous_ = false;
    sum_ = -cones_.lambda;
    if (!find_move(it, residual_, sum_, false, move_)) return false;
    if (!it.is_exact) it.curvature = Scalar(curvature(it));
    if (!let_tau_change(it)) return false;
    const Real predicted = std::min(Real(1), 1 / cones_.nearness(move_));
    const Real centring = std::clamp(std::pow(1 - predicted, 3), 1e-4, 1.0);
    // The curvature of F leaves a residual, and the gap must not fall far ahead of that.
    const Real goal =
        std::max(centring * gap_, it.is_exact ? 0 : std::min(gap_, matching_gap_ / 100));
    // After a short predictor the second-order term would mislead.
    cones_.aim(goal, std::min(Real(1), predicted / 0.3), move_, sum_);
    work_ = (1 - centring) * residual_;
    if (!find_move(it, work_, sum_, true, move_)) return false;
    Real nearness = correct_again(it, goal);
    if (system_.is_expanded()) {
      if (!refine(it, 1 - centring)) return false;
      nearness = cones_.nearness(move_);
    }
    it.reach = Scalar(std::min(Real(1), 0.99 / nearness));
    it.solved_to = accuracy;
    it.direction = move_.z.head(it.x().size()).template cast<Scalar>();
    multiplier_step_ = cones_.unscaled(move_.multiplier);
    return true;
  }

  void move(It& it, Scalar length) {
    growth_ = 1 + length * change_of_tau(move_);
    trial_ = z_ + length / growth_ * move_.z;
    trial_multiplier_ = (cones_.multiplier + length * multiplier_step_) / growth_;
    cones_.round_to_apexes(system_.units, work_ = trial_);
    it.space().project(it.next().x = work_.head(it.x().size()).template cast<Scalar>(), 0);
  }

  Scalar merit(It& it, const VectorOf<Scalar>& f) {
    balance(it, trial_, it.next().x, f, trial_multiplier_, work_);
    work_.array() += weight_ * (trial_ - z_).array() / system_.units.array().square();
    const Real gap = cones_.gap_after(it.length, move_) / (growth_ * growth_);
    return Scalar(merit_of(size_of(work_), gap, tau_ * growth_));
  }

  void accept(It& it) {
    z_.swap(trial_);
    tau_ *= growth_;
    cones_.advance(z_, trial_multiplier_, move_, it.length, growth_);
  }

 private:
  static constexpr int patience = 6, nonlinear_patience = 20, most_corrections = 3;
  static constexpr Scalar accuracy = Scalar(1e-9);
  /// By then z is a certificate of infeasibility, as nearly as rounding allows.
  static constexpr Real least_tau = 10 * epsilon<Scalar>;

  /// out = G(z) − Aᵀu, given F at the projection x.
  void balance(It& it, const Vector& z, const VectorOf<Scalar>& x, const VectorOf<Scalar>& f,
               const Vector& multipliers, Vector& out) {
    extend_to_form(it, form_, z, x, f, out);
    cones_.subtract_transposed(multipliers, out);
    hold_fixed(form_, out, 0);
  }
  /// Beyond its rounding error.
  Real size_of(const Vector& residual) const {
    return std::max(mean_size(residual.cwiseProduct(system_.units)) - noise_, Real(0));
  }
  /// In the terms of the homogeneous model, where both parts fall at one rate.
  Real merit_of(Real infeasibility, Real gap, Real tau) const {
    return tau * (depth_ * infeasibility + tau * gap);
  }

  Real change_of_tau(const Move& move) const {
    return move.slack.tail(1)[0] / cones_.lambda.tail(1)[0];
  }

  /// dzᵀ(J + AᵀW⁻²A + half the regularisation)dz for the predictor, whose right-hand side is −G.
  Real curvature(It& it) {
    return -move_.z.dot(residual_) - move_.slack.dot(cones_.lambda) -
           it.weight / 2 * move_.z.cwiseQuotient(system_.units).squaredNorm();
  }

  /// The Newton step that removes this residual, and whose scaled parts have this sum.
  bool find_move(It& it, const Vector& residual, const Vector& sum, bool checked, Move& move) {
    cones_.subtract_transposed(cones_.unscaled(sum), move.z = residual);
    move.z *= -1;
    const Scalar tolerated = is_careful_ || idle_steps_ > 1 ? 0 : tolerated_error_;
    if (!system_.solve(it, move.z, accuracy, checked || tolerated == 0 ? tolerated : 1))
      return false;
    cones_.complete(sum, move);
    if (is_homogeneous_) add_change_of_tau(move);
    return true;
  }

  /// Repeats the corrector with its own second-order term, for as long as that lengthens the step.
  /// It also aligns s and u, without which x would converge only like the root of the gap. Returns
  /// the `nearness` of the move.
  Real correct_again(It& it, Real goal) {
    Real nearness = cones_.nearness(move_);
    for (int round = 0; round < most_corrections && nearness < 10; ++round) {
      cones_.aim(goal, 1, move_, sum_);
      // Only the change is solved for, which is small and so needs no check.
      sum_ -= move_.slack + move_.multiplier;
      if (!find_move(it, work_.setZero(), sum_, false, other_)) break;
      other_.add(1, move_);
      const Real other = cones_.nearness(other_);
      if (!(other <= std::max(nearness, Real(1)))) break;
      nearness = other;
      std::swap(move_, other_);
    }
    return nearness;
  }

  /// Iterative refinement of the equation for the residual. The linear solver cannot see the error
  /// that a large cone leaves there, since W⁻² amplifies it by the inverse of the gap.
  bool refine(It& it, Real share) {
    const Real change = change_of_tau(move_);
    work_ = (share + change) * residual_;
    work_.array() += (proximal_ + weight_) * move_.z.array() / system_.units.array().square();
    add_form_product(it, form_, move_.z, work_);
    cones_.subtract_transposed(cones_.unscaled(sum_ = move_.multiplier - change * cones_.lambda),
                               work_);
    hold_fixed(form_, work_, 0);
    if (!find_move(it, work_, sum_.setZero(), false, other_)) return false;
    move_.add(1, other_);
    return true;
  }

  /// Finds the move for dτ = 1, unless the predictor shows that τ has settled, and adds its share
  /// to the predictor. If F is not monotone, τ may have to stay as it is.
  bool let_tau_change(It& it) {
    const Real total = gap_ * Real(cones_.all.size());
    if (std::abs(residual_.dot(move_.z)) < 0.03 * total) return true;
    sum_ = -2 * cones_.lambda;
    if (!find_move(it, residual_, sum_, false, of_tau_)) return false;
    of_tau_.slack += cones_.lambda;
    of_tau_.multiplier += cones_.lambda;
    pivot_of_tau_ = total - residual_.dot(of_tau_.z);
    is_homogeneous_ = pivot_of_tau_ > cones_.all.back().product / 2;
    if (is_homogeneous_) add_change_of_tau(move_);
    return true;
  }
  void add_change_of_tau(Move& move) const {
    move.add(residual_.dot(move.z) / pivot_of_tau_, of_tau_);
  }

  ConicForm form_;
  Cones<Real> cones_;
  ConicSystem<ContextType> system_;
  Move move_, other_, of_tau_;
  Vector z_, residual_, shift_, sum_, multiplier_step_, trial_, trial_multiplier_, work_;
  Real proximal_ = 0, spread_ = 1, weight_ = 0;
  /// In the system's units: how far the start is from the solution, and the rounding error of r.
  Real depth_ = 1, noise_ = 0;
  /// The mean of sᵀu; and the one that would be to the residual as at the start.
  Real gap_ = 0, matching_gap_ = 0, gap_per_infeasibility_ = 0;
  /// The product of all divisors so far, and that of the trial point.
  Real tau_ = 1, growth_ = 1, pivot_of_tau_ = 1;
  Scalar tolerated_error_ = 0;
  StallCounter of_merit_, of_residual_;
  int idle_steps_ = 0;
  bool has_start_ = false, is_homogeneous_ = false, is_careful_ = false;
};

}  // namespace lqp::detail
