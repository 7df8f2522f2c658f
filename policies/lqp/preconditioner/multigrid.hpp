// A cycle of algebraic multigrid by aggregation. It needs a positive diagonal.
#pragma once

#include <lqp/preconditioner/detail/sweeping_system.hpp>

namespace lqp::preconditioner {

struct Multigrid : detail::Sweeping<Multigrid, detail::Levels::as_needed> {
  static constexpr auto name = "multigrid";
};

}  // namespace lqp::preconditioner
