// A proximal interior method: Mehrotra's predictor-corrector steps along the central path, with a
// small proximal term around the current point, which keeps every system regular.
#pragma once

#include <lqp/linear/automatic.hpp>
#include <lqp/parameter.hpp>

namespace lqp::stepper {

template <class Linear>
struct InteriorWith {
  static constexpr auto name = "interior";

  double proximal = 1e-13;
  double spread = 1;
  Linear linear{};
  double tolerated_error = 1e-4;

  template <class Other>
  using with = InteriorWith<Other>;
  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.linear);
  }

  static constexpr auto parameters() {
    return describe(Parameter{"proximal", &InteriorWith::proximal, Range::above(0),
                              "weight of the proximal term"},
                    Parameter{"tolerated_error", &InteriorWith::tolerated_error, Range::from(0),
                              "relative error of a step that is not refined"},
                    Parameter{"spread", &InteriorWith::spread, Range::above(0),
                              "factor on the first slacks and multipliers"});
  }

  template <class ContextType>
  class Stepper;
};

/// Its own x may leave the box, which lets it start far away and needs no strict interior. F is
/// only called at P[x], and extended from there by its Jacobian.
template <class Linear>
template <class ContextType>
class InteriorWith<Linear>::Stepper {
  using Scalar = typename ContextType::Scalar;
  using Vector = VectorOf<Scalar>;

 public:
  static constexpr bool returns_best = true;

  explicit Stepper(const InteriorWith& method) : method_(method), system_(method.linear) {}

  void start(const ContextType& context, const Point<Scalar>& point) {
    system_.start(context);
    const Space<Scalar>& space = context.space;
    affine_ = context.structure().affine();
    sides_.clear();
    for (Index i = 0; i < space.size(); ++i) {
      const auto [lower, upper] = space[i];
      if (lower == upper) continue;
      if (lower > -detail::huge<Scalar>) sides_.push_back({i, 1, lower});
      if (upper < detail::huge<Scalar>) sides_.push_back({i, -1, upper});
    }
    side_count_ = std::max(Scalar(1), space.sum(Scalar(sides_.size())));
    x_ = point.x;
    steps_ = fruitless_ = widenings_ = 0;
  }

  Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    if (!system_.linearize(current)) return Step::stalled;
    if (steps_++ == 0 && !place_start(context, current)) return Step::stalled;
    Scalar gap = measure(context, current);
    if (affine_ && widenings_ < 4 && remaining_ > Scalar(1e-4) &&
        (fruitless_ > 5 || gap > 3 * lowest_gap_)) {
      // The start was too small for the solution.
      ++widenings_;
      centre(100 * first_slack_, 100 * first_multiplier_);
      gap = measure(context, current);
    }
    if (fruitless_ > patience || !factor(context)) return Step::stalled;

    // Where the solution is far away the gap has to grow, and the pace is taken from there.
    if (gap > last_gap_) first_gap_ *= gap / last_gap_;
    last_gap_ = gap;
    lowest_gap_ = std::min(lowest_gap_, gap);
    share_ = 1;
    for (Side& side : sides_) side.target = -side.slack * side.multiplier;
    // Only the corrector is checked: what it shows of the factors holds for the other solves too.
    tolerated_ = fruitless_ > 1 ? 0 : Scalar(method_.tolerated_error);
    if (!find_direction(false)) return Step::stalled;
    const bool near = affine_ && gap < Scalar(1e-5);
    if (near) leap_.x = x_ + 2 * move_;
    const Scalar ratio =
        gap > 0 ? gap_after(context, std::min(Scalar(1), longest_step(context))) / gap : 0;
    const Scalar centring = std::clamp(ratio * ratio * ratio, Scalar(1e-4), Scalar(1));
    for (Side& side : sides_)
      side.target += centring * gap - side.slack_move * side.multiplier_move;
    // Without a strict interior, the multipliers grow as the gap over the infeasibility. So the
    // infeasibility is held to the pace of the gap.
    if (gap > 0)
      share_ = std::clamp(1 - Scalar(0.5) * centring * gap / (first_gap_ * remaining_), Scalar(0),
                          Scalar(1));
    if (!find_direction(true)) return Step::stalled;
    const Scalar length = std::min(Scalar(1), Scalar(0.995) * recentre(context, centring * gap));
    context.record("gap", gap);
    context.record("alpha", length);
    const Step outcome = advance(context, length, next);
    if (near && outcome == Step::moved) try_leap(context, next);
    return outcome;
  }

 private:
  static constexpr int patience = 15;

  /// One finite bound: sign·(x − bound) = slack ≥ 0, with its multiplier.
  struct Side {
    Index i;
    Scalar sign, bound;
    Scalar slack = 0, multiplier = 0;
    /// What the equation for the slack still lacks, and the wanted change of slack·multiplier.
    Scalar lack = 0, target = 0;
    Scalar slack_move = 0, multiplier_move = 0;
  };

  void reset_shift(const Space<Scalar>& space, Scalar value) {
    shift_.resize(space.size());
    for (Index i = 0; i < space.size(); ++i) {
      shift_[i] = space[i].lower == space[i].upper ? infinity_of<Scalar> : value;
    }
  }

  /// Sets f_ to F at x_, given F at its projection.
  void extend(const ContextType& context, const Point<Scalar>& inside) {
    move_ = x_ - inside.x;
    f_ = inside.f;
    if (!context.space.any(!move_.isZero(0))) return;
    system_.multiply(move_, rhs_);
    f_ += rhs_;
  }

  /// An affine problem starts from a least-squares point, with slacks and multipliers as large as
  /// its errors, and perfectly centred.
  bool place_start(const ContextType& context, const Point<Scalar>& current) {
    const Space<Scalar>& space = context.space;
    if (affine_) {
      x_.setZero();
      space.project(x_);
      extend(context, current);
      reset_shift(space, Scalar(1e-6));
      for (const Side& side : sides_) shift_[side.i] = 1;
      rhs_ = -f_;
      if (!system_.factor(shift_) || !system_.solve(rhs_, move_, Scalar(1e-4))) return false;
      x_ += move_;
    }
    extend(context, current);
    std::array<Scalar, 2> sizes{1, 1};
    for (const Side& side : sides_) {
      sizes[0] = std::max(sizes[0], -side.sign * (x_[side.i] - side.bound));
      sizes[1] = std::max(sizes[1], std::abs(f_[side.i]));
    }
    space.combine(sizes, 0);
    const auto factor = Scalar(method_.spread);
    centre(factor * (affine_ ? std::max(sizes[0], sizes[1]) : Scalar(0.1)), factor * sizes[1]);
    return true;
  }

  void centre(Scalar slack, Scalar multiplier) {
    for (Side& side : sides_) {
      side.slack = std::max(side.sign * (x_[side.i] - side.bound), slack);
      side.multiplier = slack * multiplier / side.slack;
    }
    first_slack_ = slack;
    first_multiplier_ = multiplier;
    first_gap_ = last_gap_ = lowest_gap_ = slack * multiplier;
    least_gap_ = least_infeasibility_ = infinity_of<Scalar>;
    remaining_ = 1;
  }

  /// Finds what the equations lack, notes the progress, and returns the mean of slack·multiplier.
  Scalar measure(const ContextType& context, const Point<Scalar>& current) {
    extend(context, current);
    std::array<Scalar, 2> totals{0, 0};
    for (Side& side : sides_) {
      f_[side.i] -= side.sign * side.multiplier;
      side.lack = side.sign * (x_[side.i] - side.bound) - side.slack;
      totals[0] += side.slack * side.multiplier;
      // A distant bound leaves a rounding error that says nothing about progress.
      totals[1] = std::max(totals[1], std::abs(side.lack) - 8 * epsilon_of<Scalar> * side.slack);
    }
    for (Index i = 0; i < f_.size(); ++i) {
      if (context.space[i].lower == context.space[i].upper) f_[i] = 0;
      totals[1] = std::max(totals[1], std::abs(f_[i]));
    }
    context.space.combine(totals, 1);
    const Scalar gap = totals[0] / side_count_, infeasibility = totals[1];
    context.record("infeasibility", infeasibility);
    ++fruitless_;
    const auto note = [this](Scalar value, Scalar& least) {
      if (!(value < Scalar(0.7) * least)) return;
      least = value;
      fruitless_ = 0;
    };
    note(infeasibility, least_infeasibility_);
    // Once rounding holds the infeasibility up, a smaller gap is worth nothing.
    note(std::max(std::sqrt(gap),
                  std::max(infeasibility / 1000, epsilon_of<Scalar> * epsilon_of<Scalar>)),
         least_gap_);
    return gap;
  }

  bool factor(const ContextType& context) {
    reset_shift(context.space, std::max(Scalar(method_.proximal), 10 * epsilon_of<Scalar>));
    for (const Side& side : sides_) shift_[side.i] += side.multiplier / side.slack;
    return system_.factor(shift_);
  }

  bool find_direction(bool checked) {
    const Scalar tolerated = checked || method_.tolerated_error == 0 ? tolerated_ : 1;
    rhs_ = -share_ * f_;
    for (const Side& side : sides_)
      rhs_[side.i] += side.sign * (side.target - share_ * side.multiplier * side.lack) / side.slack;
    if (!system_.solve(rhs_, move_, Scalar(1e-9), tolerated)) return false;
    for (Side& side : sides_) {
      side.slack_move = side.sign * move_[side.i] + share_ * side.lack;
      side.multiplier_move = (side.target - side.multiplier * side.slack_move) / side.slack;
    }
    return true;
  }

  Scalar longest_step(const ContextType& context) const {
    Scalar fastest = Scalar(0.5);
    for (const Side& side : sides_) {
      fastest = std::max(
          {fastest, -side.slack_move / side.slack, -side.multiplier_move / side.multiplier});
    }
    return 1 / context.space.largest(fastest);
  }

  static Scalar product_after(const Side& side, Scalar length) {
    return (side.slack + length * side.slack_move) *
           (side.multiplier + length * side.multiplier_move);
  }

  Scalar gap_after(const ContextType& context, Scalar length) const {
    Scalar sum = 0;
    for (const Side& side : sides_) sum += product_after(side, length);
    return context.space.sum(sum) / side_count_;
  }

  /// Gondzio's correctors: a short step is lengthened by pulling its outlying products towards the
  /// goal, with the factors at hand. Returns the longest step.
  Scalar recentre(const ContextType& context, Scalar goal) {
    Scalar length = longest_step(context);
    for (int round = 0; round < 2 && length < Scalar(0.9); ++round) {
      kept_sides_ = sides_;
      kept_move_ = move_;
      const Scalar hoped = std::min(Scalar(1), 2 * length + Scalar(0.1));
      for (Side& side : sides_) {
        const Scalar product = product_after(side, hoped);
        side.target += std::max(std::clamp(product, goal / 10, goal * 10) - product, -10 * goal);
      }
      const Scalar reached = find_direction(false) ? longest_step(context) : 0;
      if (reached < Scalar(1.05) * length) {
        sides_.swap(kept_sides_);
        move_.swap(kept_move_);
        break;
      }
      length = reached;
    }
    return length;
  }

  Step advance(const ContextType& context, Scalar length, Point<Scalar>& next) {
    for (int halving = 0;; ++halving, length /= 2) {
      if (halving == 30) return Step::not_finite;
      next.x = x_ + length * move_;
      context.space.project(next.x);
      context.evaluate(next);
      if (next.finite()) break;
    }
    x_ += length * move_;
    remaining_ = std::max(remaining_ * (1 - length * share_), detail::tiny<Scalar>);
    for (Side& side : sides_) {
      side.slack += length * side.slack_move;
      side.multiplier += length * side.multiplier_move;
    }
    return Step::moved;
  }

  /// Where a slack and its multiplier both tend to zero, a Newton step only halves them, so twice
  /// that step is far nearer to the solution. It is shown, but the path does not follow it.
  void try_leap(const ContextType& context, Point<Scalar>& next) {
    context.space.project(leap_.x);
    leap_.f.resize(x_.size());
    context.evaluate(leap_);
    if (leap_.residual < next.residual) next.swap(leap_);
  }

  InteriorWith method_;
  Point<Scalar> leap_;
  LinearSystem<ContextType> system_;
  std::vector<Side> sides_, kept_sides_;
  /// f_ is F(x_) less the multipliers.
  Vector x_, f_, shift_, rhs_, move_, kept_move_;
  Scalar tolerated_ = 0, side_count_ = 1, least_gap_ = 0, least_infeasibility_ = 0;
  /// The part of the first infeasibility that remains, and the share of it that a step removes.
  Scalar first_gap_ = 1, last_gap_ = 1, lowest_gap_ = 1, first_slack_ = 1, first_multiplier_ = 1,
         remaining_ = 1, share_ = 1;
  int steps_ = 0, widenings_ = 0, fruitless_ = 0;
  bool affine_ = false;
};

using Interior = InteriorWith<linear::Automatic>;

}  // namespace lqp::stepper
