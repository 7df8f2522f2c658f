// A Krylov method with a preconditioner of one level: symmetric Gauss-Seidel sweeps on a sparse
// matrix with a positive diagonal, and otherwise the sizes of the rows. It needs no Jacobian.
#pragma once

#include <lqp/linear/iterative.hpp>

namespace lqp::linear {

struct Krylov : Iterative<> {
  static constexpr auto name = "krylov";
  static constexpr detail::OnRanks on_ranks() { return detail::OnRanks::krylov; }
  static constexpr Index largest_differences() { return 0; }
};

}  // namespace lqp::linear
