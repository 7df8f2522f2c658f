// A sweep of Gauss-Seidel forwards, and one backwards. It needs a positive diagonal.
#pragma once

#include <lqp/preconditioner/detail/sweeping_system.hpp>

namespace lqp::preconditioner {

struct GaussSeidel : detail::Sweeping<GaussSeidel, detail::Levels::one> {
  static constexpr auto name = "gauss-seidel";
};

}  // namespace lqp::preconditioner
