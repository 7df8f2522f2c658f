// Contact with friction in global form.
#include <lqp/global_friction.hpp>

#include "python/bindings.hpp"
#include "python/session.hpp"

namespace lqp::python {
namespace {

Eigen::SparseMatrix<double> sparse_of(const MatrixParts& parts, Index columns) {
  Eigen::SparseMatrix<double> copy;
  with_map(
      parts, [&](const auto& m) { copy = detail::sparse_copy(m); }, columns);
  return copy;
}

nb::object solve_global(const MatrixParts& mass, const MatrixParts& directions, const Values& f,
                        const Values& w, const Law& given, const AnyMethod& method,
                        const Values& start, const nb::tuple& limits, nb::handle watcher,
                        bool traced) {
  const auto freedoms = Index(f.size()), size = Index(w.size());
  const auto law = law_of(given, size, "w");
  const GlobalFriction problem(sparse_of(mass, freedoms), sparse_of(directions, size), mapped(f),
                               mapped(w), law.mu, law.rows);
  Observer observer(watcher, traced, false);
  Options options = options_of(limits);
  observer.join(options, freedoms + size);

  GlobalResult result;
  const auto solve_local = [&](Contact<> contact, const Options& rest) {
    const AnySet cones = cones_of(contact);
    return runtime::solve({std::move(contact), cones}, mapped(start), method, rest);
  };
  const auto solve_all = [&]() -> const Result& {
    return result = problem.solve_by(mapped(start), options, method.name, solve_local);
  };
  const auto with_velocities = [&](nb::object made) {
    made.attr("__dict__")["velocities"] = to_array(result.velocities);
    return made;
  };
  try {
    return with_velocities(observer.run(solve_all, false));
  } catch (nb::python_error& error) {
    if (error.matches(PyExc_KeyboardInterrupt) && nb::hasattr(error.value(), "result"))
      with_velocities(error.value().attr("result"));
    throw;
  }
}

}  // namespace

void bind_global_friction(nb::module_& module) {
  using namespace nb::literals;
  module.def("solve_friction_global", &solve_global, "mass"_a, "directions"_a, "f"_a, "w"_a,
             "law"_a, "method"_a, "start"_a, "limits"_a, "watcher"_a.none(), "traced"_a);
}

}  // namespace lqp::python
