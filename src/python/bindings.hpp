// The bindings that have source files of their own.
#pragma once

#include <nanobind/nanobind.h>

#include <lqp/sensitivity.hpp>

namespace lqp::python {

void bind_global_friction(nanobind::module_& module);
void bind_sets(nanobind::module_& module);
void bind_sensitivity(nanobind::module_& module);
void bind_single_solve(nanobind::module_& module);
void bind_programs(nanobind::module_& module);
void bind_study(nanobind::module_& module);

/// Of a problem with n unknowns. The multipliers may differ among the solutions while x does not.
bool has_unique_x(Sensitivity& sensitivity, Index n);

}  // namespace lqp::python
