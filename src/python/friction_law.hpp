// What holds in the rows of a problem with friction, as lqp/_friction_law.py passes it.
#pragma once

#include <nanobind/stl/variant.h>

#include <lqp/problem/operators/friction_law.hpp>

#include "python/arrays.hpp"

namespace lqp::python {

/// mu, bilateral, unilateral and dimension.
using Law = std::tuple<std::variant<Values, double>, Index, Index, Index>;

inline detail::FrictionLaw<double> law_of(const Law& law, Index size, const char* name) {
  const auto& [mu, bilateral, unilateral, dimension] = law;
  const FrictionRows rows{bilateral, unilateral, dimension};
  if (const double* all = std::get_if<double>(&mu)) return {size, *all, rows, name};
  return {size, mapped(std::get<Values>(mu)), rows, name};
}

}  // namespace lqp::python
