// Detects the false solutions that iterates run into: x is so large that rounding hides the
// constant terms of F, a row of F and its gradient both underflow, or F has a pole or a cusp.
#pragma once

#include <lqp/transform/scaling/sizes.hpp>

namespace lqp::detail {

/// Sets `data` to |F − Jx|, the constant term of each row. Where cancellation hides it at `at`, it
/// is taken at `near`: componentwise the smaller of x and the start, or as a last resort the
/// origin, where F may be undefined. A row with no constant gets |F| + |J||x| there. On a set, each
/// entry is at least the natural residual at `near`, in the units of F.
template <class Scalar>
void find_constant_terms(Sizes<Scalar>& sizes, const Point<Scalar>& at,
                         VectorOf<Double<Scalar>>& data, Point<Scalar>& near) {
  const ErasedContext<Scalar>& context = sizes.context();
  const Structure<Scalar> f = context.structure();
  const auto absolute = [](const auto& v) { return v.template cast<double>().cwiseAbs(); };
  if (f.affine() && f.q && !sizes.set) {
    context.space.project(near.x.setZero(at.x.size()));
    data.setZero(at.x.size());
    if (context.space.any(near.x.any())) {
      sizes.add_up_terms(sizes.aim = absolute(near.x), data);
      // The bounds count as data too, but must not hide q once x has left them far behind.
      data.array() *= (data.array() / (sizes.accuracy.floor * sizes.of_f.array())).min(1);
    }
    return void(data += absolute(*f.q));
  }
  const auto visible = [&](const Point<Scalar>& point, const auto& terms) {
    VectorOf<Scalar> product;
    sizes.jacobian->multiply(point.x, product);
    const auto datum = absolute(point.f - product);
    return VectorOf<Double<Scalar>>(
        (datum.array() > sizes.accuracy.small * terms.array()).select(datum, 0));
  };
  data = visible(at, sizes.of_f);
  if (!sizes.set && !context.space.any(!data.all())) return;
  const Point<Scalar>& start = sizes.start();
  const auto epsilon = Scalar(sizes.accuracy.epsilon);
  VectorOf<Double<Scalar>> terms;
  const auto read_at = [&](const auto& x) {
    near = start;
    context.space.project(near.x = x, 0);
    if (context.space.any(near.x != start.x)) context.evaluate(near);
    if (!near.finite()) near = start;
    sizes.add_up_terms(absolute(near.x), terms);
    data = (data.array() > 0).select(data, visible(near, terms += absolute(near.f)));
  };
  const auto from = start.x.array();
  const bool is_ordinary = !f.affine() && epsilon * start.magnitude <= sizes.accuracy.floor;
  if (is_ordinary)
    read_at(from.sign() * at.x.array().abs().max(epsilon * from.abs()).min(from.abs()));
  if (!is_ordinary || !context.space.any(data.any())) read_at(0 * from);
  data = (data.array() > 0).select(data, terms);
  if (!sizes.set) return;
  sizes.backward_error(near.x, near.f);
  data = data.cwiseMax(sizes.errors.cwiseAbs().cwiseQuotient(sizes.weights));
}

/// Along a null direction of J, x can grow until the constant terms are negligible in each row.
/// True if a row's absolute error, or its rounding error, exceeds `share` times the largest
/// constant term of its connected component. `data` is overwritten by the values compared with.
template <class Scalar>
bool hides_constant_terms(Sizes<Scalar>& sizes, const VectorOf<Double<Scalar>>& errors,
                          double share, VectorOf<Double<Scalar>>& data) {
  const auto is_lost = [&](Index i) {
    return data[i] > 0 &&
           std::max(std::abs(errors[i]), sizes.accuracy.epsilon) * sizes.of_f[i] > share * data[i];
  };
  const Space<Scalar>& space = sizes.context().space;
  const auto any_is_lost = [&] {
    bool found = false;
    for (Index i = 0; i < data.size() && !found; ++i) found = is_lost(i);
    return space.any(found);
  };
  sizes.share_in_blocks(data);
  if (!any_is_lost()) return false;
  if (sizes.jacobian->has_entries()) {
    Scales<Scalar>& scales = sizes.scales();
    scales.find_levels(data, VectorOf<Double<Scalar>>::Zero(data.size()));
    for (Index i = 0; i < data.size(); ++i) data[i] = data[i] > 0 ? scales.level_of_row(i) : 0;
    sizes.share_in_blocks(data);
  } else {
    const auto level = double(space.largest(Scalar(data.template lpNorm<Eigen::Infinity>())));
    data = (data.array() > 0).select(level, data);
  }
  return any_is_lost();
}

/// Whether a row of F and its gradient have both vanished since the start, as exp(−x) does when it
/// underflows. At a true root, even a multiple one, Fᵢ is nonzero again after a short step towards
/// the start.
template <class Scalar>
bool has_vanishing_row(Sizes<Scalar>& sizes, const Point<Scalar>& at, Point<Scalar>& back) {
  const ErasedContext<Scalar>& context = sizes.context();
  const Point<Scalar>& start = sizes.start();
  const auto any_is_lost = [&](const VectorOf<Scalar>& f) {
    const double faint = std::max<double>(sizes.nothing, std::numeric_limits<Scalar>::min()) /
                         sizes.accuracy.epsilon;
    bool found = false;
    for (Index i = 0; i < f.size() && !found; ++i) {
      found = start.f[i] != 0 && double(std::max(std::abs(f[i]), std::abs(at.f[i]))) < faint &&
              sizes.of_f[i] < std::max(sizes.accuracy.small * double(std::abs(start.f[i])), faint);
    }
    return context.space.any(found);
  };
  if (!any_is_lost(at.f)) return false;
  back.x = at.x + Scalar(sizes.accuracy.small) * (start.x - at.x);
  back.f.resize(at.x.size());
  context.evaluate(back.x, back.f);
  return any_is_lost(back.f);
}

/// Whether F has no limit on a bound that the point leans on, as a demand 1/p has at the price 0,
/// or a ratio of prices that all vanish. The residual then falls with the gap, although there is no
/// solution at the bound. It calls F only if those gaps matter to some row. `sizes` must have been
/// taken at the point.
template <class Scalar>
bool leans_on_pole(Sizes<Scalar>& sizes, const Point<Scalar>& point, Point<Scalar>& probe) {
  const ErasedContext<Scalar>& context = sizes.context();
  if (context.space.set() || !sizes.jacobian->has_entries()) return false;
  // The Jacobian may be that of a point whose gaps were far larger, though as negligible.
  const VectorOf<Scalar>& near = sizes.taken_at();
  VectorOf<Double<Scalar>> gaps, of_gaps, terms;
  for (Index i = 0; i < point.x.size(); ++i) {
    const Scalar bound = point.f[i] > 0 ? context.space[i].lower : context.space[i].upper;
    const auto gap = double(std::abs(point.x[i] - bound));
    if (point.f[i] == 0 || gap == 0 || gap > sizes.accuracy.small * sizes.of_x[i]) continue;
    if (gaps.size() == 0) gaps.setZero(point.x.size()), probe.x = point.x;
    gaps[i] = double(std::abs(near[i] - bound)), probe.x[i] = bound;
  }
  if (gaps.size() == 0) return false;
  sizes.jacobian->add_up_terms(gaps, of_gaps);
  sizes.jacobian->add_up_terms(near.template cast<double>().cwiseAbs(), terms);
  terms += point.f.template cast<double>().cwiseAbs();
  if (!(of_gaps.array() > 0.01 * terms.array()).any()) return false;
  probe.f.resize(point.x.size());
  context.evaluate(probe.x, probe.f);
  const auto change = (probe.f - point.f).template cast<double>().array().abs();
  return (!(change <= 10 * terms.array()) && of_gaps.array() > 0.01 * terms.array()).any();
}

/// Whether a row owes its size to a slope that F does not keep, as √x + 1 does near 0. An unknown
/// far below its floor is moved up to that; the row's value must be negligible beside what then
/// really changes. `errors` are those of `sizes` at the point.
template <class Scalar>
bool leans_on_cusp(Sizes<Scalar>& sizes, const VectorOf<Double<Scalar>>& errors,
                   const Point<Scalar>& point, Point<Scalar>& probe) {
  const ErasedContext<Scalar>& context = sizes.context();
  const Accuracy& accuracy = sizes.accuracy;
  if (!sizes.jacobian->has_entries()) return false;
  const auto absolute = [](const auto& v) { return v.template cast<double>().array().abs(); };
  const auto is_tiny = absolute(point.x) < accuracy.small * sizes.of_x.array();
  const auto is_unmet = 2 * errors.array().abs() * sizes.of_f.array() >= absolute(point.f) &&
                        absolute(point.f) > accuracy.epsilon * absolute(sizes.start().f);
  if (!is_tiny.any() || !is_unmet.any()) return false;
  VectorOf<Double<Scalar>> terms;
  sizes.jacobian->add_up_terms(absolute(point.x).matrix(), terms);
  const auto is_suspect = is_unmet && absolute(point.f) > accuracy.small * terms.array();
  if (!is_suspect.any()) return false;
  probe.x = point.x;
  for (Index i = 0; i < probe.x.size(); ++i) {
    const bool falls = point.x[i] < 0 || point.x[i] == context.space.hull(i).upper;
    if (is_tiny(i)) probe.x[i] = Scalar(falls ? -sizes.of_x[i] : sizes.of_x[i]);
  }
  context.space.project(probe.x, 0);
  probe.f.resize(point.x.size());
  context.evaluate(probe.x, probe.f);
  VectorOf<Scalar> predicted;
  sizes.jacobian->multiply(probe.x - point.x, predicted);
  const VectorOf<Scalar> change = probe.f - point.f;
  return (is_suspect && absolute(change) < accuracy.floor * absolute(predicted) &&
          absolute(point.f) > accuracy.floor * absolute(change))
      .any();
}

}  // namespace lqp::detail
