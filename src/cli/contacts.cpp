#include "cli/contacts.hpp"

#include <lqp/global_friction.hpp>

#include "io/eigen.hpp"
#include "io/error.hpp"

namespace lqp::cli {
namespace {

Result solve_contacts(Contact<double> contact, const Vector& start, const AnyMethod& method,
                      const Options& options) {
  const AnySet cones = cones_of(contact);
  return runtime::solve({std::move(contact), cones}, start, method, options);
}

Result solve_global(const std::string& name, const io::ProblemData& data, const Vector& start,
                    const AnyMethod& method, const Options& options) {
  const GlobalFriction problem(
      io::to_sparse(data.bodies->mass), io::to_sparse(data.bodies->directions),
      to_vector(data.bodies->forces), to_vector(data.vector), to_vector(*data.mu));
  try {
    return problem.solve_by(start, options, method.name,
                            [&](Contact<double> contact, const Options& rest) {
                              return solve_contacts(std::move(contact), start, method, rest);
                            });
  } catch (const detail::SingularMass& error) {
    throw io::FileError(name, error.what());
  }
}

}  // namespace

Input from_contacts(const std::string& name, const std::shared_ptr<const io::ProblemData>& data) {
  Input input{[name, data](const Input& posed, const AnyMethod& method, const Options& options) {
    if (data->bodies) return solve_global(name, *data, posed.start, method, options);
    Contact<double> contact = io::with_map(data->matrix, [&](const auto& w) {
      return Contact<double>{w, to_vector(data->vector), to_vector(*data->mu)};
    });
    return solve_contacts(std::move(contact), posed.start, method, options);
  }};
  input.start = Vector::Zero(std::ssize(data->vector));
  return input;
}

}  // namespace lqp::cli
