#pragma once

#include <lqp/problem/ledger.hpp>
#include <lqp/problem/operators/call.hpp>
#include <lqp/problem/operators/structure.hpp>
#include <lqp/problem/space/space.hpp>
#include <lqp/support/finite.hpp>

namespace lqp {

/// How a step ended. Anything but `moved` ends the solve at the point before it.
enum class Step { moved, stalled, not_finite, infeasible };

/// What is known of a point beyond its residual; NaN or 0 where nothing is.
struct Evidence {
  /// Set by a method. `newton_share`: the fraction of an unregularised, accurately solved Newton
  /// step that led here. `correction`: the length of such a step, relative to the `Sizes` of x.
  double newton_share = 0, correction = detail::not_a_number<double>;
  /// Set by the stopping test.
  double backward_error = detail::not_a_number<double>;
  bool has_diverged = false;
};

namespace detail {

template <class Scalar>
class Sizes;

/// The bounds within which F may be called.
template <class ContextType>
const auto& domain_of(const ContextType& context) {
  const auto* domain = context.structure().domain;
  return domain ? *domain : context.space;
}

}  // namespace detail

/// A point of the box, with F there.
template <class Scalar>
struct Point {
  VectorOf<Scalar> x, f;
  Scalar residual = detail::unbounded<Scalar>;
  /// ‖x‖∞
  Scalar magnitude = 0;
  /// Whether f comes from a call of F at x. Only such a point can count as a solution.
  bool fresh = false;
  detail::Halt halt = detail::Halt::none;
  Evidence evidence = {};

  bool finite() const { return detail::is_finite(residual); }
  void resize(Index size) {
    x.resize(size);
    f.resize(size);
  }
  void swap(Point& other) {
    x.swap(other.x);
    f.swap(other.f);
    std::swap(residual, other.residual);
    std::swap(magnitude, other.magnitude);
    std::swap(fresh, other.fresh);
    std::swap(halt, other.halt);
    std::swap(evidence, other.evidence);
  }
};

/// What a stepper works with: the box, and F with its calls counted.
template <class S, class F>
struct Context {
  using Scalar = S;
  using Function = F;
  using Vector = VectorOf<S>;

  const Space<S>& space;
  F& function;
  detail::Ledger& ledger;
  /// The sizes of the stopping test; null if it uses none, or if this is a transformed problem.
  detail::Sizes<S>* sizes = nullptr;

  /// F is inlined here, once, and not again in each pass of a flattened step.
  [[gnu::noinline]] void evaluate(const Vector& x, Vector& f) const {
    ++ledger.counts.evaluations;
    detail::call<S>(function, x, f, ledger.budget.workers);
  }

  /// Evaluates F at point.x, and sets the residual and the magnitude.
  template <detail::Path Way = detail::Path::either>
  void evaluate(Point<S>& point) const {
    evaluate(point.x, point.f);
    measure<Way>(point);
    point.fresh = true;
  }

  /// Sets the residual and the magnitude from point.f, which may be only an estimate of F.
  template <detail::Path Way = detail::Path::either>
  void measure(Point<S>& point) const {
    auto totals = space.template measure<Way>(point.x, point.f);
    if constexpr (detail::assumes_finite) {
      int flaws = 0;
      for (Index i = 0; i < space.size(); ++i)
        flaws |= !detail::is_finite(point.x[i]) || !detail::is_finite(point.f[i]);
      totals[0] = S(flaws);
    }
    point.halt = ledger.budget.deadline.halt();
    if (space.communicator()) [[unlikely]] {
      std::array all{totals[0], totals[1], totals[2], S(int(point.halt))};
      space.combine(all, 1);
      totals = {all[0], all[1], all[2]};
      point.halt = static_cast<detail::Halt>(int(all[3]));
    }
    point.residual = totals[0] == 0 ? totals[1] : detail::unbounded<S>;
    point.magnitude = totals[2];
    point.fresh = false;
  }

  /// As `measure`; but on a set, far from a solution, the residual is replaced by a bound from the
  /// step's last projection. A method then makes no more projections than its published form.
  template <detail::Path Way = detail::Path::either>
  void estimate(Point<S>& point) const {
    if (Way == detail::Path::plain || !space.set() || !bound(point)) measure<Way>(point);
  }
  /// A stepper that needs the true residual, and not that bound, calls this in its `start`.
  void require_exact_residuals() const { ledger.steering.exact_below = infinity; }

  /// Ends a step: evaluates F at next.x, and backtracks towards `current` while it is not finite.
  template <detail::Path Way = detail::Path::either>
  Step arrive(const Point<S>& current, Point<S>& next) const {
    evaluate(next.x, next.f);
    estimate<Way>(next);
    next.fresh = true;
    return next.finite() ? Step::moved : back_away(current, next);
  }

  /// What F tells about itself.
  Structure<S> structure() const { return detail::structure_of<S>(function); }

  /// The target residual: the tolerance, or less if a point that meets it has not been accepted.
  S tolerance() const { return static_cast<S>(ledger.steering.tolerance); }

  /// The same target, as a fraction of the current residual, and so valid for a scaled problem too.
  S aim(const Point<S>& current) const { return S(ledger.steering.reduction) * current.residual; }

  /// For the `start` of a stepper that may call `go_to_best`.
  void keep_best() const { ledger.steering.keeps_best = true; }
  /// Ends a step without moving; the driver begins the next one at the best point so far.
  Step go_to_best(const Point<S>& current, Point<S>& next) const {
    ledger.steering.wants_best = true;
    next = current;
    return Step::moved;
  }

  /// Whether a long step should give up, for the time limit or an interrupt.
  bool halted() const { return space.any(ledger.budget.deadline.has_passed()); }

  /// F is the mean of so many components; 1 unless it is a `FiniteSum`.
  Index components() const { return structure().components; }
  /// Calls component k alone, which is counted as its share of a call of F.
  void evaluate_component(Index k, const Vector& x, Vector& f) const {
    const Structure<S> sum = structure();
    if (k < 0 || k >= sum.components)
      detail::refuse("F has no component ", k, "; it has ", sum.components);
    if (!sum.component) return evaluate(x, f);
    sum.component(k, x, f);
    if (++ledger.counts.components == sum.components)
      ledger.counts.components = 0, ++ledger.counts.evaluations;
  }
  /// `arrive`, for a method that calls only components and does not read next.f. The call of F then
  /// serves the stopping test alone, and is not counted.
  Step monitor(Point<S>& next) const {
    evaluate(next);
    --ledger.counts.evaluations;
    return next.finite() ? Step::moved : Step::not_finite;
  }
  /// Random numbers from `Options::seed`; the same on every process.
  Random& random() const {
    ledger.has_drawn = true;
    return ledger.random;
  }

  /// Adds a quantity to the trace. The name must outlive the solve, as a literal does.
  void record(std::string_view name, S value) const {
    ledger.trace.record(name, static_cast<double>(value));
  }

 private:
  [[gnu::noinline]] bool bound(Point<S>& point) const {
    if (ledger.steering.exact_below == infinity) return false;
    point.residual = S(space.set_map()->bound_residual(point.x, point.f));
    point.magnitude = 0;
    for (Index i = 0; i < space.size(); ++i)
      point.magnitude = std::max(point.magnitude, std::abs(point.x[i]));
    point.halt = ledger.budget.deadline.halt();
    point.fresh = false;
    return point.residual > ledger.steering.exact_below;
  }

  [[gnu::cold, gnu::noinline]] Step back_away(const Point<S>& current, Point<S>& next) const {
    const auto is_finite = [](S value) { return detail::is_finite(value); };
    if (space.any(!std::all_of(next.x.data(), next.x.data() + space.size(), is_finite)))
      return Step::not_finite;
    for (int halving = 0; halving < 60; ++halving) {
      for (Index i = 0; i < space.size(); ++i)
        next.x[i] = current.x[i] + (next.x[i] - current.x[i]) / 2;
      space.project(next.x, 0);
      evaluate(next);
      if (next.finite()) return Step::moved;
    }
    return Step::not_finite;
  }
};

}  // namespace lqp
