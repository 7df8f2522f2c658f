#pragma once

#include <lqp/detail/call.hpp>
#include <lqp/detail/ledger.hpp>
#include <lqp/space.hpp>

namespace lqp {

/// How a step ended. Anything but `moved` ends the solve at the point before it.
enum class Step { moved, stalled, not_finite, infeasible };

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

  bool finite() const { return residual < detail::unbounded<Scalar>; }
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

  void evaluate(const Vector& x, Vector& f) const {
    ++ledger.evaluations;
    detail::call<S>(function, x, f);
  }

  /// Evaluates F at point.x and measures the point.
  void evaluate(Point<S>& point) const {
    evaluate(point.x, point.f);
    measure(point);
    point.fresh = true;
  }

  /// Measures a point whose f is only an estimate of F.
  void measure(Point<S>& point) const {
    const auto local = space.template local<1>([&](auto at) {
      const auto x = at(point.x);
      const auto f = at(point.f);
      // A maximum can lose a NaN; a sum of zeros keeps it.
      return std::array{0 * x + 0 * f, abs(at.box.residual(x, f)), abs(x)};
    });
    std::array totals{local[0], local[1], local[2], S(static_cast<int>(ledger.halt()))};
    space.combine(totals, 1);
    point.residual = totals[0] == 0 ? totals[1] : detail::unbounded<S>;
    point.magnitude = totals[2];
    point.halt = static_cast<detail::Halt>(static_cast<int>(totals[3]));
    point.fresh = false;
  }

  /// Ends a step at next.x, backing away towards `current` while F is not finite there.
  Step arrive(const Point<S>& current, Point<S>& next) const {
    evaluate(next);
    return next.finite() ? Step::moved : back_away(current, next);
  }

  /// Adds a quantity to the trace. The name must outlive the solve, as a literal does.
  void record(std::string_view name, S value) const {
    ledger.record(name, static_cast<double>(value));
  }

 private:
  [[gnu::cold]] Step back_away(const Point<S>& current, Point<S>& next) const {
    if (space.any(!next.x.allFinite())) return Step::not_finite;
    for (int halving = 0; halving < 60; ++halving) {
      next.x = current.x + (next.x - current.x) / 2;
      space.project(next.x);
      evaluate(next);
      if (next.finite()) return Step::moved;
    }
    return Step::not_finite;
  }
};

}  // namespace lqp
