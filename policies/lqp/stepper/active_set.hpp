// Newton's method on the natural residual: guess which components rest on a bound, and solve for
// the others. Near a solution of an affine problem one step is exact; far from one it may cycle.
#pragma once

#include <lqp/linear/automatic.hpp>
#include <lqp/parameter.hpp>

namespace lqp::stepper {

template <class Linear>
struct ActiveSetWith {
  static constexpr auto name = "active-set";

  int patience = 10;
  Linear linear{};

  template <class Other>
  using with = ActiveSetWith<Other>;
  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.linear);
  }

  static constexpr auto parameters() {
    return describe(Parameter{"patience", &ActiveSetWith::patience, Range::from(1),
                              "steps without progress before it stops"});
  }

  template <class ContextType>
  class Stepper {
    using Scalar = typename ContextType::Scalar;

   public:
    static constexpr bool returns_best = true;

    explicit Stepper(const ActiveSetWith& method)
        : patience_(method.patience), system_(method.linear) {}

    void start(const ContextType& context, const Point<Scalar>& point) {
      system_.start(context);
      for (VectorOf<Scalar>* vector : {&shift_, &rhs_, &move_}) vector->resize(point.x.size());
      least_ = infinity_of<Scalar>;
      fruitless_ = 0;
    }

    Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
      if (current.residual < least_ / 2) {
        least_ = current.residual;
        fruitless_ = 0;
      }
      if (++fruitless_ > patience_ || !system_.linearize(current)) return Step::stalled;
      for (Index i = 0; i < current.x.size(); ++i) {
        const Interval<Scalar> box = context.space[i];
        const Scalar x = current.x[i], f = current.f[i];
        const bool at_lower = f > x - box.lower, at_upper = x - box.upper > f;
        const bool pinned = at_lower || at_upper || box.lower == box.upper;
        next.x[i] = at_lower ? box.lower : at_upper ? box.upper : x;
        // The small shift picks the nearest of many solutions.
        shift_[i] = pinned ? infinity_of<Scalar> : 1000 * epsilon_of<Scalar>;
      }
      move_ = next.x - current.x;
      system_.multiply(move_, rhs_);
      rhs_ = -rhs_ - current.f;
      if (!system_.factor(shift_) || !system_.solve(rhs_, move_, Scalar(1e-8)))
        return Step::stalled;
      next.x += move_;
      context.space.project(next.x);
      return context.arrive(current, next);
    }

   private:
    int patience_, fruitless_ = 0;
    Scalar least_ = 0;
    LinearSystem<ContextType> system_;
    VectorOf<Scalar> shift_, rhs_, move_;
  };
};

using ActiveSet = ActiveSetWith<linear::Automatic>;

}  // namespace lqp::stepper
