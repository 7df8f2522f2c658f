// The kernel of the classical proximal point method, equation (1.3): a projection.
#pragma once

#include <lqp/axes.hpp>

namespace lqp::kernel {

struct Quadratic {
  using Axis = axis::Kernel;
  static constexpr auto name = "quadratic";
  static constexpr double mu = 0;

  auto operator()(auto x, auto q, auto box) const { return box.project(x - q); }
};

}  // namespace lqp::kernel
