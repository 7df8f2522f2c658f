// The arguments that say what holds in the rows of a problem with friction.
#pragma once

#include <lqp/problem/operators/friction_law.hpp>

#include "c/matrices.hpp"

namespace lqp::c {

struct GivenLaw {
  const double* mu;
  int count;
  FrictionRows rows;

  /// For the `size` entries of the vector called `name`. A dimension of 0 stands for the `known`.
  detail::FrictionLaw<double> checked(Index size, const char* name, Index known,
                                      Index message_base) const {
    if (count < 0) detail::refuse("mu_count is ", count);
    const auto each = finite_vector_at(mu, count, "mu", message_base);
    for (Index i = 0; i < count; ++i) {
      if (each[i] < 0)
        detail::refuse("mu[", message_base + i, "] is ", each[i], "; it must not be negative");
    }
    const FrictionRows meant{rows.bilateral, rows.unilateral,
                             rows.dimension == 0 ? known : rows.dimension};
    if (count == 1) return {size, each[0], meant, name};
    return {size, each, meant, name};
  }
};

}  // namespace lqp::c
