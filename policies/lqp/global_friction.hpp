// Contact with friction in global form: Mv = Hr + f and u = Hᵀv + w. See docs/friction.md.
#pragma once

#include <lqp/auto.hpp>
#include <lqp/condenser.hpp>
#include <lqp/friction.hpp>
#include <lqp/solve.hpp>

namespace lqp {
namespace detail {

template <class M>
Eigen::SparseMatrix<double> sparse_copy(const M& matrix) {
  if constexpr (requires { matrix.sparseView(); }) {
    return matrix.sparseView();
  } else {
    Eigen::SparseMatrix<double> copy(matrix.rows(), matrix.cols());
    copy = matrix;
    return copy;
  }
}

}  // namespace detail

struct GlobalResult : Result {
  /// v for the reactions x. NaN if the solve ended before M was factorised.
  Vector velocities;
};

/// Holds a copy of the data. M and H may be dense, sparse or diagonal; `mu` and `rows` are as in
/// `friction`.
class GlobalFriction {
  using Sparse = Eigen::SparseMatrix<double>;

 public:
  template <class M, class H, class Mu>
  GlobalFriction(const M& mass, const H& directions, Vector f, Vector w, const Mu& mu,
                 const FrictionRows& rows = {})
      : mass_(detail::sparse_copy(mass)),
        directions_(detail::sparse_copy(directions)),
        f_(std::move(f)),
        w_(std::move(w)),
        law_(w_.size(), mu, rows, "w") {
    require_matrix(mass_, "M", f_.size(), "f");
    require_matrix(directions_, "H", w_.size(), "w");
    detail::require_finite(f_, "f");
    detail::require_finite(w_, "w");
  }

  /// The number of reactions.
  Index size() const { return w_.size(); }
  const FrictionRows& rows() const { return law_.rows; }

  /// Forms W and q, and passes them to `solve_local(contact, options)`. Forming them may be most of
  /// the solve, so it counts towards the time limit and the result's seconds.
  template <class SolveLocal>
  GlobalResult solve_by(ConstVectorRef start, const Options& options, std::string_view method_name,
                        SolveLocal solve_local) const {
    if (start.size() != size())
      detail::refuse("the start has ", start.size(), " entries, but there are ", size(),
                     " unknowns");
    detail::require_finite(start, "start");
    detail::require_in_range("time_limit", Range::closed(0, infinity), options.time_limit);
    const detail::Deadline deadline(options.time_limit, options.interrupt, options.seconds_spent);
    detail::Condenser condenser(mass_, directions_, f_, options);
    std::optional<detail::LocalForm> local = condenser.condense(w_);
    if (!local) return halted(start, options, method_name, deadline);
    Contact<double> contact{local->w, local->q, law_.mu, law_.rows};
    local.reset();
    Options rest = options;
    rest.seconds_spent = deadline.seconds();
    GlobalResult result{solve_local(std::move(contact), rest), {}};
    result.velocities = condenser.velocities(result.x);
    result.seconds = deadline.seconds();
    return result;
  }

 private:
  void require_matrix(const Sparse& matrix, const char* name, Index columns,
                      const char* vector) const {
    if (matrix.rows() != f_.size() || matrix.cols() != columns) {
      detail::refuse(name, " is ", matrix.rows(), " x ", matrix.cols(), ", but must be ", f_.size(),
                     " x ", columns, ": a row for each entry of f, and a column for each of ",
                     vector);
    }
    for (Index j = 0; j < columns; ++j) {
      for (Sparse::InnerIterator entry(matrix, j); entry; ++entry) {
        if (!std::isfinite(entry.value()))
          detail::refuse(name, "[", entry.row(), ", ", j, "] is ", entry.value());
      }
    }
  }

  GlobalResult halted(ConstVectorRef start, const Options& options, std::string_view method_name,
                      const detail::Deadline& deadline) const {
    const bool interrupted = deadline.halt() == detail::Halt::interrupted;
    GlobalResult result;
    result.x = start;
    result.f.setConstant(size(), detail::not_a_number<double>);
    result.velocities.setConstant(f_.size(), detail::not_a_number<double>);
    result.method = method_name;
    result.status = interrupted ? Status::interrupted : Status::time_limit;
    result.message = detail::text(
        interrupted ? "The solve was interrupted"
                    : detail::text("The limit of ", options.time_limit, " seconds was reached"),
        " while W was being formed from M and H, so the point is the start.");
    result.seconds = deadline.seconds();
    return result;
  }

  Sparse mass_, directions_;
  Vector f_, w_;
  detail::FrictionLaw<double> law_;
};

template <SolutionMethod MethodType>
GlobalResult solve_friction_global(const GlobalFriction& problem, ConstVectorRef start,
                                   const MethodType& method, const Options& options = {}) {
  std::string name;
  detail::append_name(name, method);
  return problem.solve_by(start, options, name, [&](Contact<double> contact, const Options& rest) {
    const AnySet cones = cones_of(contact);
    return solve(Problem<Contact<double>>{std::move(contact), cones}, start, method, rest);
  });
}

/// With the default method. A template, so that only a program that calls it compiles that.
template <class Default = methods::Auto>
GlobalResult solve_friction_global(const GlobalFriction& problem, ConstVectorRef start,
                                   const Options& options = {}) {
  return solve_friction_global(problem, start, Default{}, options);
}

}  // namespace lqp
