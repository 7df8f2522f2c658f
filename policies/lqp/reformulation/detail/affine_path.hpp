#pragma once

#include <lqp/reformulation/detail/central_path.hpp>
#include <lqp/support/stall_counter.hpp>

namespace lqp::detail {

/// Mehrotra's infeasible interior-point method for an affine F. The iterate x may leave the box, so
/// no strictly feasible point is needed. F is evaluated only at P[x], and extended linearly.
template <class ContextType>
class AffinePath : public CentralPath<ContextType> {
  using Base = CentralPath<ContextType>;
  using Base::sides_, Base::move_, Base::f_, Base::shift_, Base::rhs_, Base::gap_, Base::longest_;
  using typename Base::It, typename Base::Scalar, typename Base::Vector;

 public:
  void start(const auto& policy, It& it) {
    proximal_ = std::max(Scalar(policy.proximal), 10 * epsilon<Scalar>);
    spread_ = Scalar(policy.spread);
    tolerated_error_ = Scalar(policy.tolerated_error);
    first_proximal_ = proximal_;
    it.system().limit_pivot_floor(unbounded<Scalar>);
    this->open(it.space());
    x_ = it.x();
    restarts_ = -1;
  }

  bool pose(It& it) {
    if (restarts_ < 0 && !place_start(it)) return false;
    measure(it);
    if (restarts_ < 4 && is_start_too_small()) {
      ++restarts_;
      const Scalar reached = it.space().largest(x_.template lpNorm<Eigen::Infinity>());
      first_size_ = restart_growth * std::max(first_size_, is_early() ? 0 : reached / 10);
      sides_.slack = sides_.distances(x_).max(first_size_);
      sides_.multiplier = first_size_ * first_size_ / sides_.slack;
      begin_path();
      measure(it);
    }
    // The gap may have to grow towards a distant solution; raise its reference value to match.
    if (gap_ > last_gap_) first_gap_ *= gap_ / last_gap_;
    last_gap_ = gap_;
    lowest_gap_ = std::min(lowest_gap_, gap_);
    it.is_exact = true;
    // Turn off the caller's stall test; `idle_steps` replaces it, and is reset by each restart.
    it.error = -unbounded<Scalar>;
    return idle_steps() <= patience;
  }

  bool direct(It& it) {
    shift_.setConstant(x_.size(), proximal_);
    sides_.add_to_shift(shift_);
    share_ = 1;
    sides_.target = -sides_.slack * sides_.multiplier;
    if (!this->factor_shifted(it) || !find_move(it, false)) return false;
    const Scalar ratio = this->predicted_ratio(it);
    extrapolates_ = gap_ < Scalar(1e-5) && ratio > Scalar(0.05);
    if (extrapolates_) extrapolated_.x = x_ + 2 * move_.x;
    const Scalar centring = std::clamp(ratio * ratio * ratio * ratio, Scalar(1e-6), Scalar(1));
    sides_.target += centring * gap_ - move_.slack * move_.multiplier;
    // Without a strictly feasible point, the multipliers grow like gap/infeasibility. So reduce the
    // infeasibility no faster than the gap.
    if (gap_ > 0)
      share_ = std::clamp(1 - Scalar(0.5) * centring * gap_ / (first_gap_ * remaining_), Scalar(0),
                          Scalar(1));
    if (!find_move(it, true)) return false;
    recentre(it, centring * gap_);
    // The fraction-to-the-boundary rule, with a fraction that approaches 1 near the solution.
    it.reach = std::min(Scalar(1), (1 - std::min(centring, Scalar(0.01))) * longest_);
    it.direction.swap(move_.x);
    return true;
  }

  void move(It& it, Scalar length) { it.space().project(it.next().x = x_ + length * it.direction); }
  Scalar merit(It& /*it*/, const Vector& /*f*/) const { return 0; }

  void accept(It& it) {
    short_steps_ = it.length < Scalar(0.5) ? short_steps_ + 1 : 0;
    x_ += it.length * it.direction;
    relieve_proximal(it);
    remaining_ = std::max(remaining_ * (1 - it.length * share_), tiny<Scalar>);
    sides_.slack += it.length * move_.slack;
    sides_.multiplier += it.length * move_.multiplier;
    if (!extrapolates_) return;
    // Without strict complementarity, a Newton step only halves a slack and its multiplier, so
    // twice the step is far nearer the solution. That point is reported if better, but x_ is not
    // moved to it.
    it.space().project(extrapolated_.x);
    extrapolated_.f.resize(x_.size());
    it.context().evaluate(extrapolated_);
    if (extrapolated_.residual < it.next().residual) it.next().swap(extrapolated_);
  }

 private:
  static constexpr int patience = 15;
  static constexpr Scalar restart_growth = 1000, floor_ratio = 100;

  static Scalar largest(const auto& values) { return values.size() > 0 ? values.maxCoeff() : 0; }
  int idle_steps() const { return std::min(of_gap_.steps, of_infeasibility_.steps); }

  /// The slacks and multipliers of the start must dominate the solution. If they do not, the steps
  /// are short; or, on an ill-conditioned problem, the gap turns up again when much has been done.
  bool is_start_too_small() const {
    const bool gap_has_risen = gap_ > 3 * lowest_gap_;
    return is_early() ? short_steps_ >= 4 || idle_steps() > 5 || gap_has_risen
                      : short_steps_ >= 4 && gap_has_risen && remaining_ > Scalar(1e-12);
  }
  bool is_early() const { return remaining_ > Scalar(1e-4); }

  /// The proximal term, and the floor that a factorisation puts under its pivots, leave a residual
  /// of their weight times the step d. Once that holds up the infeasibility, both fall for as long
  /// as their share of the gap matters.
  void relieve_proximal(It& it) {
    const Scalar weight = floor_ratio * proximal_;
    const auto [squares, longest] = it.space().template reduce<1>([&](auto at) {
      return std::array{at(it.direction) * at(it.direction), abs(at(it.direction))};
    });
    if (!is_relieved() && weight * longest < Scalar(0.03) * infeasibility_) return;
    if (gap_ == 0 || weight * squares < Scalar(0.003) * gap_ * this->side_count_) return;
    proximal_ = std::max(proximal_ / 100, Scalar(1e-9) * first_proximal_);
    it.system().limit_pivot_floor(floor_ratio * proximal_);
  }
  bool is_relieved() const { return proximal_ < first_proximal_; }

  /// Sets f_ to F at x_, given F at its projection.
  void extend(It& it) {
    work_ = x_ - it.x();
    f_ = it.f();
    if (!it.space().any(!work_.isZero(0))) return;
    it.multiply(work_, rhs_);
    f_ += rhs_;
  }

  /// Mehrotra's starting point: from a least-squares solution, shift all slacks by one constant and
  /// all multipliers by another, to make them positive and well centred.
  bool place_start(It& it) {
    const Space<Scalar>& space = it.space();
    restarts_ = 0;
    space.project(x_.setZero());
    extend(it);
    shift_.setConstant(x_.size(), Scalar(1e-6));
    sides_.add(Sides<Scalar>::Array::Ones(sides_.size()), shift_);
    // An unknown with two bounds gets the same weight as one with a single bound.
    shift_ = shift_.cwiseMin(1);
    if (!this->factor_shifted(it)) return false;
    rhs_ = -f_;
    if (!it.system().solve(rhs_, move_.x, Scalar(1e-4))) return false;
    x_ += move_.x;
    extend(it);
    sides_.multiplier = sides_.gather(f_);
    sides_.slack = sides_.distances(x_);
    std::array shortfalls{std::max(Scalar(0), largest(-sides_.slack)),
                          std::max(Scalar(0), largest(-sides_.multiplier))};
    space.combine(shortfalls, 0);
    sides_.slack += Scalar(1.5) * shortfalls[0];
    sides_.multiplier += Scalar(1.5) * shortfalls[1];
    std::array sums{(sides_.slack * sides_.multiplier).sum(), sides_.multiplier.sum(),
                    sides_.slack.sum()};
    space.combine(sums, all_sums);
    // The least-squares point may be a solution already.
    constexpr Scalar least = Scalar(1e-4);
    sides_.slack += spread_ * (sums[0] + least * least) / (sums[1] + least) / 4;
    sides_.multiplier += spread_ * (sums[0] + least * least) / (sums[2] + least) / 4;
    first_size_ = std::sqrt(this->mean(it, sides_.slack * sides_.multiplier));
    begin_path();
    return true;
  }

  void begin_path() {
    first_gap_ = last_gap_ = lowest_gap_ = first_size_ * first_size_;
    of_gap_ = of_infeasibility_ = {};
    remaining_ = 1;
    short_steps_ = 0;
  }

  /// Computes the residuals and the complementarity gap, and updates the stall counters.
  void measure(It& it) {
    extend(it);
    this->balance(sides_.multiplier, f_);
    sides_.lack = sides_.distances(x_) - sides_.slack;
    // A distant bound leaves a rounding error that says nothing about progress.
    std::array totals{(sides_.slack * sides_.multiplier).sum(),
                      std::max(f_.template lpNorm<Eigen::Infinity>(),
                               largest(sides_.lack.abs() - 8 * epsilon<Scalar> * sides_.slack))};
    it.space().combine(totals, 1);
    gap_ = totals[0] / this->side_count_;
    infeasibility_ = totals[1];
    it.context().record("infeasibility", infeasibility_);
    it.context().record("gap", gap_);
    of_infeasibility_.note(infeasibility_, 0.7);
    // A smaller gap is no progress once the infeasibility has stagnated at rounding level.
    of_gap_.note(
        std::max({std::sqrt(gap_), infeasibility_ / 1000, epsilon<Scalar> * epsilon<Scalar>}), 0.7);
  }

  /// Only the corrector's residual is checked, since the other solves use the same factors.
  bool find_move(It& it, bool checked) {
    const Scalar tolerated = idle_steps() > 1 || is_relieved() ? 0 : tolerated_error_;
    return this->solve(it, share_, Scalar(1e-9), checked || tolerated_error_ == 0 ? tolerated : 1);
  }

  /// Gondzio's centrality correctors: lengthen a short step by moving outlying complementarity
  /// products towards `goal`, reusing the factors.
  void recentre(It& it, Scalar goal) {
    for (int round = 0; round < 3 && longest_ < Scalar(0.9); ++round) {
      const Scalar length = longest_, hoped = std::min(Scalar(1), 2 * length + Scalar(0.1));
      const auto products = sides_.products_after(hoped, move_);
      sides_.target += (products.max(goal / 10).min(goal * 10) - products).max(-10 * goal);
      move_.swap(kept_move_);
      const bool is_longer = find_move(it, false) && longest_ > length;
      if (is_longer && longest_ >= Scalar(1.15) * length) continue;
      if (is_longer) break;
      move_.swap(kept_move_);
      longest_ = length;
      break;
    }
  }

  Scalar proximal_ = 0, first_proximal_ = 0, spread_ = 1, tolerated_error_ = 0;
  Point<Scalar> extrapolated_;
  typename Sides<Scalar>::Move kept_move_;
  Vector x_, work_;
  StallCounter of_gap_, of_infeasibility_;
  Scalar infeasibility_ = 0, first_gap_ = 1, last_gap_ = 1, lowest_gap_ = 1, first_size_ = 1;
  /// The fraction of the initial infeasibility that remains, and the fraction of that which a full
  /// step removes.
  Scalar remaining_ = 1, share_ = 1;
  int short_steps_ = 0, restarts_ = 0;
  bool extrapolates_ = false;
};

}  // namespace lqp::detail
