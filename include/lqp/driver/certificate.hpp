// Farkas certificates that an affine problem has no solution.
#pragma once

#include <lqp/driver/conic_certificate.hpp>
#include <lqp/problem/context.hpp>
#include <lqp/problem/operators/shared_affine.hpp>

namespace lqp::detail {

/// A solution has dᵀF(x) ≥ 0 for each d along which the box is unbounded. So there is none if
/// dᵀ(Mx + q) < 0 on the whole box. A set must have a conic form.
template <class Scalar>
bool proves_infeasible(const Structure<Scalar>& m, const Space<Scalar>& space,
                       const VectorOf<Scalar>& d, Scalar margin = 0) {
  VectorOf<Scalar> slope = VectorOf<Scalar>::Zero(d.size()), size = slope;
  if (m.shared) {
    m.shared->transposed_products(d, slope, size);
  } else {
    m.for_each_entry([&](Index i, Index j, Scalar value) {
      slope[j] += d[i] * value;
      size[j] += std::abs(d[i] * value);
    });
  }
  const VectorOf<Scalar>& q = m.shared ? m.shared->q() : *m.q;
  if (const AnySet* set = space.set()) {
    const std::optional<ConicForm> form = set->conic_form(d.size());
    return form && ConicProof<Double<Scalar>>(*form, d, slope, size).holds(q, double(margin));
  }
  FarkasSum<Scalar> sum;
  for (Index i = 0; i < d.size(); ++i) {
    sum.totals[2] += recession(space[i]).project(d[i]) != d[i];
    sum.add_constant(d[i] * q[i]);
    sum.add_unknown(slope[i], size[i], space[i]);
  }
  space.combine(sum.totals, all_sums);
  return sum.is_negative(margin);
}

/// Zeroes the entries of d below a rising threshold, and tests each result. d becomes the sparsest
/// one that is a certificate; false if none is.
template <class Scalar>
bool tidy_into_certificate(const Structure<Scalar>& m, const Space<Scalar>& space,
                           VectorOf<Scalar>& d) {
  const Scalar largest = space.largest(d.template lpNorm<Eigen::Infinity>());
  if (!std::isnormal(largest)) return false;
  VectorOf<Scalar> tidied = d / largest;
  bool proved = false;
  for (const double noise : {0.0, 1e-16, 1e-12, 1e-9, 1e-6, 1e-3, 0.1, 0.5}) {
    for (Scalar& entry : tidied) entry = std::abs(entry) <= noise ? 0 : entry;
    if (!proves_infeasible(m, space, tidied)) continue;
    d = tidied;
    proved = true;
  }
  return proved;
}

}  // namespace lqp::detail
