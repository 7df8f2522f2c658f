// The compiled half of the Python package.
#include <nanobind/nanobind.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <lqp/auto.hpp>
#include <lqp/version.hpp>

#include "python/batch.hpp"
#include "python/bindings.hpp"
#include "python/session.hpp"
#include "runtime/methods.hpp"

namespace lqp::python {
namespace {

template <class Value>
using Named = std::vector<std::pair<std::string, Value>>;

Named<std::string> summaries(const std::vector<runtime::Entry>& entries) {
  Named<std::string> pairs;
  pairs.reserve(entries.size());
  for (const runtime::Entry& entry : entries) pairs.emplace_back(entry.name, entry.summary);
  return pairs;
}

AnyMethod method_named(const std::string& name, const Named<std::string>& policies,
                       const Named<double>& parameters) {
  // With no options, all solves share one instance of the default method's stages.
  if (name == "auto" && policies.empty() && parameters.empty()) return {name, methods::Auto{}};
  return runtime::make_method({name, policies, parameters});
}

}  // namespace

NB_MODULE(_native, module) {
  using namespace nb::literals;
  numpy.load();
  results.load();
  module.attr("version") = std::string(version);
  module.attr("INFINITE_BOUND") = infinite_bound;
  module.def("methods", [] { return summaries(runtime::list_methods()); });
  module.def("policies", [] { return summaries(runtime::list_policies()); });
  module.def("status_name", [](int code) { return to_string(static_cast<Status>(code)); });
  bind_sets(module);
  bind_global_friction(module);
  nb::class_<AnyMethod>(module, "Method").def_static("named", &method_named);
  nb::class_<Function>(module, "Function")
      .def_static("of_matrix", &Function::of_matrix)
      .def_static("of_operator", &Function::of_operator)
      .def_static("of_contact", &Function::of_contact)
      .def("contact_dimension",
           [](const Function& function) {
             return function.contact ? function.contact->dimension() : 0;
           })
      .def_static("of_callable", &Function::of_callable, "function"_a, "jacobian"_a.none(),
                  "sparse_jacobian"_a, "pattern"_a.none())
      .def("add_within_bounds", &Function::add_within_bounds)
      .def("set_components", &Function::set_components)
      .def("rows", &Function::rows)
      .def("set_sides", &Function::set_sides)
      .def("seek_root", [](Function& function) { function.goal = runtime::Goal::root; })
      .def_rw("precision", &Function::precision)
      .def("add_term", &Function::add_term)
      .def("add_operator", &Function::add_operator)
      .def("set_matrix", [](Function& function, const MatrixParts& parts,
                            const Values& q) { function.set_matrix(parts, mapped(q)); })
      .def("set_vector", &Function::set_vector)
      .def("last_vector", [](const Function& function) { return to_array(function.last_q); });
  nb::class_<Session>(module, "Session")
      .def(nb::init<const Function&, const AnyMethod&>(), nb::keep_alive<1, 2>())
      .def("follow", &Session::follow, "move_to"_a, "start"_a, "lower"_a.none(), "upper"_a.none(),
           "limits"_a, "watcher"_a.none())
      .def("set_multipliers", &Session::set_multipliers)
      .def("multipliers", &Session::multipliers)
      .def("set_sides", &Session::set_sides, "low"_a.none(), "high"_a.none())
      .def("sides", &Session::sides)
      .def("solve", &Session::solve, "x0"_a, "size"_a, "lower"_a.none(), "upper"_a.none(),
           "limits"_a, "watcher"_a.none(), "traced"_a);
  bind_single_solve(module);
  nb::class_<Batch>(module, "Batch")
      .def(nb::init<Index, Index, Values, Values, Values, Values, Values>())
      .def("make_programs", &Batch::make_programs)
      .def("solve", &Batch::solve);
  bind_study(module);
  bind_programs(module);
  bind_sensitivity(module);
}

}  // namespace lqp::python
