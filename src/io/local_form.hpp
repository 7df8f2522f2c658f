// A contact problem as u = Wr + q, whichever form its file has.
#pragma once

#include <lqp/condenser.hpp>

#include "io/eigen.hpp"
#include "io/error.hpp"

namespace lqp::io {

/// For a problem in global form.
inline detail::LocalForm to_local_form(std::string_view name, const ProblemData& data) {
  const Bodies& bodies = *data.bodies;
  detail::Condenser condenser(to_sparse(bodies.mass), to_sparse(bodies.directions),
                              to_vector(bodies.forces), {});
  try {
    return condenser.condense(to_vector(data.vector)).value_or(detail::LocalForm{});
  } catch (const detail::SingularMass& error) {
    throw FileError(name, error.what());
  }
}

/// Calls `use(W, q, mu)`.
template <class Use>
auto with_local_form(std::string_view name, const ProblemData& data, Use use) {
  const Eigen::VectorXd mu = to_vector(*data.mu);
  if (data.bodies) {
    const detail::LocalForm local = to_local_form(name, data);
    return use(local.w, local.q, mu);
  }
  const Eigen::VectorXd q = to_vector(data.vector);
  return with_map(data.matrix, [&](const auto& w) { return use(w, q, mu); });
}

}  // namespace lqp::io
