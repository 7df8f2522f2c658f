#pragma once

#include <lqp/composite.hpp>
#include <lqp/curvature.hpp>
#include <lqp/driver/batch.hpp>

namespace lqp {
namespace detail {

/// The gradient of xᵀPx/2 + qᵀx.
template <class M>
AnyFunction gradient_of(const M& p, ConstVectorRef q) {
  if (p.rows() != p.cols() || p.rows() != q.size())
    refuse("P is ", p.rows(), " x ", p.cols(), ", but q has ", q.size(), " entries");
  std::shared_ptr<const void> owned;
  const auto view = view_of(p, owned);
  if constexpr (!SparseMatrixType<M>) {
    if (equals_transpose(view))
      return Affine{Matrix(Eigen::Map<const Matrix, 0, Eigen::OuterStride<>>(
                        view.values, view.size, view.size, view.stride)),
                    q};
  }
  // An entry at the level of rounding may well have a zero for its mirror image.
  const auto diagonal = [&](Index i) {
    if constexpr (SparseMatrixType<M>) {
      return view.diagonal(i);
    } else {
      return view(i, i);
    }
  };
  bool has_upper = false, has_lower = false, has_more_than_noise = false;
  view.for_each([&](Index i, Index j, double value) {
    has_upper |= i < j && value != 0;
    has_lower |= i > j && value != 0;
    has_more_than_noise =
        has_more_than_noise ||
        (i != j &&
         std::abs(value) > assembly_noise<double> * std::sqrt(std::abs(diagonal(i) * diagonal(j))));
  });
  if (has_upper != has_lower && has_more_than_noise)
    refuse("P has only its ", has_upper ? "upper" : "lower",
           " triangle; give all of it, as P + P.T with the diagonal counted once");
  if constexpr (SparseMatrixType<M>) {
    const Eigen::SparseMatrix<double>& plain = p;
    const Eigen::SparseMatrix<double> mirror = plain.transpose();
    return Affine{Eigen::SparseMatrix<double>((plain + mirror) / 2), q};
  } else {
    return Affine{Matrix((p + p.transpose()) / 2), q};
  }
}

/// An infeasible KKT system means primal or dual infeasibility. The objective is unbounded only if
/// the constraints are feasible and the primal part of the certificate is a certificate by itself.
template <class MethodType>
[[gnu::cold]] void read_certificate(const Solver<Composite, MethodType>& solver, Result& result) {
  const Problem<AnyFunction>& kkt = solver.primal_dual();
  const Structure<double> f = structure_of<double>(kkt.function);
  const Index n = result.x.size(), size = f.q->size();
  if (result.certificate.head(n).isZero(0)) return;
  Space<double> box;
  box.assign(size, [&](Index i) { return Interval<double>{kkt.lower[i], kkt.upper[i]}; });
  if (kkt.set) box.restrict_to(*kkt.set);
  Vector ray = Vector::Zero(size);
  ray.head(n) = result.certificate.head(n);
  if (solver.has_feasible_point() && tidy_into_certificate(f, box, ray)) {
    result.status = Status::unbounded;
    result.certificate = ray.head(n);
    result.objective = -infinity;
    result.message =
        "The objective has no lower bound: the constraints can be met, and it falls for ever along "
        "the certificate. Check the bounds, and the signs of q.";
    return;
  }
  result.status = Status::stalled;
  result.certificate.resize(0);
  result.message =
      "There is no minimum, but it could not be shown whether the constraints clash or the "
      "objective has no lower bound. Check both.";
}

/// Unless P is semidefinite, a solution of the optimality conditions need not be a minimum.
template <class MethodType>
void check_curvature(const Solver<Composite, MethodType>& solver, const Structure<double>& p,
                     Result& result) {
  Workers workers;
  Ledger ledger;
  ledger.open(solver.options);
  workers.allow(solver.options.threads);
  ledger.budget.workers = &workers;
  const bool is_convex = is_semidefinite(p, ledger.budget);
  if (is_convex || is_semidefinite_where_free(solver.primal_dual(), solver.primal_dual_result(),
                                              result.x.size(), ledger)) {
    if (!is_convex)
      result.message += " P is not positive semidefinite, so another point may be lower.";
  } else {
    result.status = Status::inaccurate;
    result.message =
        "The point meets the optimality conditions, but there is no evidence that it is a minimum: "
        "P is not positive semidefinite where the active constraints leave x free. Check P, or try "
        "another start.";
  }
  result.seconds += ledger.budget.deadline.seconds();
}

}  // namespace detail

/// The optimality conditions for minimising xᵀPx/2 + qᵀx, with a dense or sparse P, which is
/// copied.
template <class M>
Composite quadratic_program(const M& p, ConstVectorRef q, std::vector<Term> constraints = {},
                            Bound<> lower = -infinity, Bound<> upper = infinity) {
  return {{detail::gradient_of(p, q), std::move(lower), std::move(upper)}, std::move(constraints)};
}

/// Solves a `quadratic_program`, and reads the result as a minimum.
template <class MethodType>
Result minimise(Solver<Composite, MethodType>& solver, ConstVectorRef start) {
  solver.solve(start);
  Result result = solver.take_result();
  const Structure<double> p = detail::structure_of<double>(solver.problem.problem.function);
  result.objective = result.x.dot(result.f + *p.q) / 2;
  if (solver.took_shortcut()) return result;
  if (result.status == Status::infeasible) detail::read_certificate(solver, result);
  if (result.solved()) detail::check_curvature(solver, p, result);
  return result;
}

/// Minimises xᵀPx/2 + qᵀx from zero, for a P that is positive semidefinite.
template <class M, SolutionMethod MethodType = methods::Auto>
Result solve_qp(const M& p, ConstVectorRef q, std::vector<Term> constraints = {},
                Bound<> lower = -infinity, Bound<> upper = infinity, const Options& options = {},
                const MethodType& method = {}) {
  Solver<Composite, MethodType> solver(
      quadratic_program(p, q, std::move(constraints), std::move(lower), std::move(upper)), method,
      options);
  return minimise(solver, Vector::Zero(q.size()));
}

/// Minimises each `quadratic_program` from zero, on all cores. The time limit is for all of them.
template <SolutionMethod MethodType = methods::Auto>
std::vector<Result> solve_qp_batch(const std::vector<Composite>& programs,
                                   const Options& options = {}, const MethodType& method = {}) {
  std::vector<Result> results(programs.size());
  const Index size = programs.empty() ? 0 : programs[0].problem.function.size();
  detail::run_batch(
      std::ssize(programs), size * size, options, [&](Index k, const Options& own, int /*thread*/) {
        Solver<Composite, MethodType> solver(programs[k], method, own);
        results[k] = minimise(solver, Vector::Zero(programs[k].problem.function.size()));
      });
  return results;
}

}  // namespace lqp
