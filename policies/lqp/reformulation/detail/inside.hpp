// Moves that stay strictly inside the bounds, where models with logarithms and powers are defined.
#pragma once

#include <lqp/problem/context.hpp>

namespace lqp::detail {

/// x, moved at least `depth`·`unit` from the bounds; in a narrow interval, at least the fraction
/// min(`depth`, ¼) of its width.
template <class Scalar>
Scalar inside(Interval<Scalar> box, Scalar x, Scalar depth, Scalar unit = 1) {
  const Scalar margin =
      std::min(depth * unit, (box.upper - box.lower) * std::min(depth, Scalar(0.25)));
  return std::min(std::max(x, box.lower + margin), box.upper - margin);
}

/// Sets `out` to x, moved inside.
template <class ContextType, class Scalar>
void place_inside(const ContextType& context, const VectorOf<Scalar>& x, Scalar depth,
                  VectorOf<Scalar>& out) {
  const Space<Scalar>& domain = domain_of(context);
  const VectorOf<Scalar>* units = context.structure().units;
  out.resize(x.size());
  for (Index i = 0; i < x.size(); ++i)
    out[i] = context.space[i].project(inside(domain[i], x[i], depth, units ? (*units)[i] : 1));
}

/// Evaluates `next` at x, moved inside.
template <class ContextType, class Scalar>
void enter(const ContextType& context, const VectorOf<Scalar>& x, Scalar depth,
           Point<Scalar>& next) {
  place_inside(context, x, depth, next.x);
  context.evaluate(next);
}

/// x + step, damped exponentially beyond 90% of the distance to the bound, so that at least 1% of
/// that distance remains.
template <class Scalar>
Scalar step_inside(Interval<Scalar> box, Scalar x, Scalar step) {
  const Scalar bound = step < 0 ? box.lower : box.upper, share = std::abs(step / (bound - x));
  if (!(share > Scalar(0.9))) return box.project(x + step);
  return bound + (x - bound) * std::max(Scalar(0.01), std::exp(9 - 10 * share) / 10);
}

}  // namespace lqp::detail
