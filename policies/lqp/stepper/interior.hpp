// A proximal interior method: Mehrotra's predictor-corrector steps along the central path, with a
// small proximal term around the current point, which keeps every system regular.
#pragma once

#include <lqp/linear/automatic.hpp>
#include <lqp/parameter.hpp>
#include <lqp/stepper/detail/sides.hpp>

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
  using Array = typename detail::Sides<Scalar>::Array;

 public:
  static constexpr bool returns_best = true;

  explicit Stepper(const InteriorWith& method) : method_(method), system_(method.linear) {}

  void start(const ContextType& context, const Point<Scalar>& point) {
    system_.start(context);
    const Space<Scalar>& space = context.space;
    affine_ = context.structure().affine();
    sides_.assign(space);
    fixed_.clear();
    for (Index i = 0; i < space.size(); ++i) {
      if (space[i].lower == space[i].upper) fixed_.push_back(i);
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
        (short_steps_ >= 4 || fruitless_ > 5 || gap > 3 * lowest_gap_)) {
      // The start was too small for the solution.
      ++widenings_;
      centre(widening * first_slack_, widening * first_multiplier_);
      gap = measure(context, current);
    }
    if (fruitless_ > patience || !factor()) return Step::stalled;

    // Where the solution is far away the gap has to grow, and the pace is taken from there.
    if (gap > last_gap_) first_gap_ *= gap / last_gap_;
    last_gap_ = gap;
    lowest_gap_ = std::min(lowest_gap_, gap);
    share_ = 1;
    sides_.target = -sides_.slack * sides_.multiplier;
    // Only the corrector is checked: what it shows of the factors holds for the other solves too.
    tolerated_ = fruitless_ > 1 ? 0 : Scalar(method_.tolerated_error);
    if (!find_direction(context, false)) return Step::stalled;
    const Scalar ratio = gap > 0 ? gap_after(context, std::min(Scalar(1), longest_)) / gap : 0;
    const bool near = affine_ && gap < Scalar(1e-5) && ratio > Scalar(0.05);
    if (near) leap_.x = x_ + 2 * move_.x;
    const Scalar centring = std::clamp(ratio * ratio * ratio * ratio, Scalar(1e-4), Scalar(1));
    sides_.target += centring * gap - move_.slack * move_.multiplier;
    // Without a strict interior, the multipliers grow as the gap over the infeasibility. So the
    // infeasibility is held to the pace of the gap.
    if (gap > 0)
      share_ = std::clamp(1 - Scalar(0.5) * centring * gap / (first_gap_ * remaining_), Scalar(0),
                          Scalar(1));
    if (!find_direction(context, true)) return Step::stalled;
    recentre(context, centring * gap);
    // Near the solution it may go nearly all the way to the bounds.
    const Scalar length = std::min(Scalar(1), (1 - std::min(centring, Scalar(0.01))) * longest_);
    short_steps_ = length < Scalar(0.5) ? short_steps_ + 1 : 0;
    context.record("gap", gap);
    context.record("alpha", length);
    const Step outcome = advance(context, length, next);
    if (near && outcome == Step::moved) try_leap(context, next);
    return outcome;
  }

 private:
  static constexpr int patience = 15;
  static constexpr Scalar widening = 1000;

  void reset_shift(Scalar value) {
    shift_.setConstant(x_.size(), value);
    for (const Index i : fixed_) shift_[i] = infinity_of<Scalar>;
  }

  /// Sets f_ to F at x_, given F at its projection.
  void extend(const ContextType& context, const Point<Scalar>& inside) {
    work_ = x_ - inside.x;
    f_ = inside.f;
    if (!context.space.any(!work_.isZero(0))) return;
    system_.multiply(work_, rhs_);
    f_ += rhs_;
  }

  bool place_start(const ContextType& context, const Point<Scalar>& current) {
    if (affine_ && !move_to_least_squares(context, current)) return false;
    extend(context, current);
    const auto factor = Scalar(method_.spread);
    const Array forces = sides_.gather(f_);
    if (affine_) {
      shift_into_interior(context.space, factor, forces);
    } else {
      centre(factor / 10,
             factor * context.space.largest(std::max(Scalar(1), largest(forces.abs()))));
    }
    return true;
  }

  static Scalar largest(const auto& values) { return values.size() > 0 ? values.maxCoeff() : 0; }

  bool move_to_least_squares(const ContextType& context, const Point<Scalar>& current) {
    x_.setZero();
    context.space.project(x_);
    extend(context, current);
    reset_shift(Scalar(1e-6));
    sides_.add(Array::Ones(sides_.size()), shift_);
    // Two sides count as one.
    shift_ = (shift_.array() < 3).select(shift_.cwiseMin(1), shift_);
    rhs_ = -f_;
    if (!system_.factor(shift_) || !system_.solve(rhs_, move_.x, Scalar(1e-4))) return false;
    x_ += move_.x;
    return true;
  }

  /// Mehrotra's start: all slacks are raised alike, and so are all multipliers, first until they
  /// are positive and then by a share of their mean.
  void shift_into_interior(const Space<Scalar>& space, Scalar factor, const Array& forces) {
    sides_.slack = sides_.distances(x_);
    std::array shortfalls{std::max(Scalar(0), largest(-sides_.slack)),
                          std::max(Scalar(0), largest(-forces))};
    space.combine(shortfalls, 0);
    sides_.slack += Scalar(1.5) * shortfalls[0];
    sides_.multiplier = forces + Scalar(1.5) * shortfalls[1];
    std::array sums{(sides_.slack * sides_.multiplier).sum(), sides_.multiplier.sum(),
                    sides_.slack.sum()};
    space.combine(sums, detail::all_sums);
    // The least-squares point may be a solution already.
    constexpr Scalar least = Scalar(1e-4);
    sides_.slack += factor * (sums[0] + least * least) / (sums[1] + least) / 4;
    sides_.multiplier += factor * (sums[0] + least * least) / (sums[2] + least) / 4;
    const Scalar gap = space.sum((sides_.slack * sides_.multiplier).sum()) / side_count_;
    begin_path(std::sqrt(gap), std::sqrt(gap));
  }

  void centre(Scalar slack, Scalar multiplier) {
    sides_.slack = sides_.distances(x_).max(slack);
    sides_.multiplier = slack * multiplier / sides_.slack;
    begin_path(slack, multiplier);
  }

  void begin_path(Scalar slack, Scalar multiplier) {
    first_slack_ = slack;
    first_multiplier_ = multiplier;
    first_gap_ = last_gap_ = lowest_gap_ = slack * multiplier;
    least_gap_ = least_infeasibility_ = infinity_of<Scalar>;
    remaining_ = 1;
    short_steps_ = 0;
  }

  /// Finds what the equations lack, notes the progress, and returns the mean of slack·multiplier.
  Scalar measure(const ContextType& context, const Point<Scalar>& current) {
    extend(context, current);
    sides_.add_signed(-sides_.multiplier, f_);
    sides_.lack = sides_.distances(x_) - sides_.slack;
    for (const Index i : fixed_) f_[i] = 0;
    std::array<Scalar, 2> totals{(sides_.slack * sides_.multiplier).sum(),
                                 f_.template lpNorm<Eigen::Infinity>()};
    // A distant bound leaves a rounding error that says nothing about progress.
    totals[1] =
        std::max(totals[1], largest(sides_.lack.abs() - 8 * epsilon_of<Scalar> * sides_.slack));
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

  bool factor() {
    reset_shift(std::max(Scalar(method_.proximal), 10 * epsilon_of<Scalar>));
    sides_.add_to_shift(shift_);
    return system_.factor(shift_);
  }

  bool find_direction(const ContextType& context, bool checked) {
    const Scalar tolerated = checked || method_.tolerated_error == 0 ? tolerated_ : 1;
    rhs_ = -share_ * f_;
    sides_.add_to_rhs(share_, rhs_);
    if (!system_.solve(rhs_, move_.x, Scalar(1e-9), tolerated)) return false;
    longest_ = 1 / context.space.largest(std::max(Scalar(0.5), sides_.complete(share_, move_)));
    return true;
  }

  Scalar gap_after(const ContextType& context, Scalar length) const {
    return context.space.sum(sides_.products_after(length, move_).sum()) / side_count_;
  }

  /// Gondzio's correctors: a short step is lengthened by pulling its outlying products towards the
  /// goal, with the factors at hand.
  void recentre(const ContextType& context, Scalar goal) {
    for (int round = 0; round < 2 && longest_ < Scalar(0.9); ++round) {
      const Scalar length = longest_, hoped = std::min(Scalar(1), 2 * length + Scalar(0.1));
      const auto products = sides_.products_after(hoped, move_);
      sides_.target += (products.max(goal / 10).min(goal * 10) - products).max(-10 * goal);
      move_.swap(kept_move_);
      if (find_direction(context, false) && longest_ >= Scalar(1.05) * length) continue;
      move_.swap(kept_move_);
      longest_ = length;
      break;
    }
  }

  Step advance(const ContextType& context, Scalar length, Point<Scalar>& next) {
    for (int halving = 0;; ++halving, length /= 2) {
      if (halving == 30) return Step::not_finite;
      next.x = x_ + length * move_.x;
      context.space.project(next.x);
      context.evaluate(next);
      if (next.finite()) break;
    }
    x_ += length * move_.x;
    remaining_ = std::max(remaining_ * (1 - length * share_), detail::tiny<Scalar>);
    sides_.slack += length * move_.slack;
    sides_.multiplier += length * move_.multiplier;
    return Step::moved;
  }

  /// Where a slack and its multiplier both tend to zero, a Newton step only halves them, so twice
  /// that step is far nearer to the solution. It is shown, but the path does not follow it. Where
  /// the gap falls faster than that, it would only overshoot.
  void try_leap(const ContextType& context, Point<Scalar>& next) {
    context.space.project(leap_.x);
    leap_.f.resize(x_.size());
    context.evaluate(leap_);
    if (leap_.residual < next.residual) next.swap(leap_);
  }

  InteriorWith method_;
  Point<Scalar> leap_;
  LinearSystem<ContextType> system_;
  detail::Sides<Scalar> sides_;
  typename detail::Sides<Scalar>::Move move_, kept_move_;
  std::vector<Index> fixed_;
  /// The step along `move_` that reaches the first bound, up to 2.
  Scalar longest_ = 0;
  /// f_ is F(x_) less the multipliers.
  Vector x_, f_, shift_, rhs_, work_;
  Scalar tolerated_ = 0, side_count_ = 1, least_gap_ = 0, least_infeasibility_ = 0;
  /// The part of the first infeasibility that remains, and the share of it that a step removes.
  Scalar first_gap_ = 1, last_gap_ = 1, lowest_gap_ = 1, first_slack_ = 1, first_multiplier_ = 1,
         remaining_ = 1, share_ = 1;
  int steps_ = 0, short_steps_ = 0, widenings_ = 0, fruitless_ = 0;
  bool affine_ = false;
};

using Interior = InteriorWith<linear::Automatic>;

}  // namespace lqp::stepper
