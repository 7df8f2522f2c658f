// Contact with Coulomb friction; docs/friction.md states the problem.
#pragma once

#include <lqp/problem/domain/box.hpp>
#include <lqp/problem/domain/product.hpp>
#include <lqp/problem/operators/contact.hpp>
#include <lqp/problem/problem.hpp>
#include <lqp/set/cone.hpp>

namespace lqp {

/// The product of the cones ‖r_T‖ ≤ μ·r_N, one for each contact, after a line for each joint
/// and a ray for each limit.
template <class Scalar>
auto cones_of(const Contact<Scalar>& contact) {
  set::ProductOf<detail::Double<Scalar>> cones;
  using Box = set::BoxOf<detail::Double<Scalar>>;
  const FrictionRows& rows = contact.rows();
  if (rows.bilateral > 0) cones.add(rows.bilateral, Box{-infinity, infinity});
  if (rows.unilateral > 0) cones.add(rows.unilateral, Box{0, infinity});
  const auto& mu = contact.mu();
  // Neighbours with one coefficient share a cone, which saves its allocation.
  for (Index i = 0; i < mu.size();) {
    const Scalar shared = mu[i];
    const AnySet cone = set::ConeOf<detail::Double<Scalar>>{double(shared)};
    for (; i < mu.size() && mu[i] == shared; ++i) cones.add(contact.dimension(), cone);
  }
  return cones;
}

/// Find the reactions r that obey Coulomb's law with the velocities u = Wr + q. `mu` is a vector
/// with an entry for each contact, or one number for all.
template <class W, class Q, class Mu>
auto friction(const W& matrix, const Eigen::MatrixBase<Q>& q, const Mu& mu,
              const FrictionRows& rows = {}) {
  Contact contact{matrix, q, mu, rows};
  const AnySet cones = cones_of(contact);
  return Problem<decltype(contact)>{std::move(contact), cones};
}

}  // namespace lqp
