// A Krylov method with algebraic multigrid as its preconditioner. It needs a positive diagonal.
#pragma once

#include <lqp/linear/iterative.hpp>
#include <lqp/preconditioner/multigrid.hpp>

namespace lqp::linear {

struct Multigrid : Iterative<preconditioner::Multigrid> {
  static constexpr auto name = "multigrid";
  static constexpr detail::OnRanks on_ranks() { return detail::OnRanks::multigrid; }
};

}  // namespace lqp::linear
