#include "runtime/solver.hpp"

#include <lqp/continuation.hpp>
#include <lqp/matrix_free.hpp>
#include <lqp/quadratic_program.hpp>
#include <lqp/root.hpp>

namespace lqp::runtime {

struct Solver::Parts {
  Parts(AnyMethod given, Goal wanted) : method(std::move(given)), goal(wanted) {}

  AnyMethod method;
  Goal goal;
  std::optional<lqp::Solver<Problem<AnyFunction>, AnyMethod>> plain;
  std::unique_ptr<lqp::Solver<Composite, AnyMethod>> with_terms;
  /// Takes its bounds and options from `plain`, and solves in its place.
  std::unique_ptr<lqp::Solver<MatrixFree, AnyMethod>> matrix_free;
  Result result;
};

Solver::Solver(const Problem<AnyFunction>& problem, const AnyMethod& method,
               std::vector<Term> terms, Goal goal)
    : parts_(std::make_unique<Parts>(method, goal)) {
  if (goal == Goal::root && !terms.empty()) detail::refuse("a root takes no constraints");
  if (terms.empty() && goal != Goal::minimum) {
    parts_->plain.emplace(problem, method);
  } else {
    parts_->with_terms = std::make_unique<lqp::Solver<Composite, AnyMethod>>(
        Composite{problem, std::move(terms)}, method);
  }
}

Solver::Solver(const std::shared_ptr<AffineOperator>& function, const AnyMethod& method)
    : Solver(Problem<AnyFunction>{AnyFunction::sharing(function)}, method) {
  parts_->matrix_free =
      std::make_unique<lqp::Solver<MatrixFree, AnyMethod>>(MatrixFree{function}, method);
}

Solver::~Solver() = default;

Problem<AnyFunction>& Solver::problem() {
  return parts_->plain ? parts_->plain->problem : parts_->with_terms->problem.problem;
}

Options& Solver::options() {
  return parts_->plain ? parts_->plain->options : parts_->with_terms->options;
}

Vector Solver::multipliers() const {
  return parts_->with_terms ? parts_->with_terms->problem.multipliers : Vector();
}

void Solver::set_sides(ConstVectorRef low, ConstVectorRef high) {
  if (!parts_->with_terms) detail::refuse("there are no constraints");
  parts_->with_terms->set_sides(low, high);
}

std::span<const Term> Solver::terms() const {
  return parts_->with_terms ? parts_->with_terms->problem.terms : std::span<const Term>();
}

void Solver::set_multipliers(ConstVectorRef multipliers) {
  if (parts_->with_terms) parts_->with_terms->problem.multipliers = multipliers;
}

void Solver::set_message_base(Index base) {
  options().variable_name = [base](Index i) { return detail::text("x[", base + i, "]"); };
  if (parts_->with_terms) parts_->with_terms->message_base = base;
}

const Result& Solver::solve(ConstVectorRef start) {
  Parts& p = *parts_;
  if (p.goal == Goal::root) return p.result = root(problem(), start, options(), p.method);
  if (p.goal == Goal::minimum) return p.result = minimise(*p.with_terms, start);
  if (p.matrix_free) {
    p.matrix_free->problem.domain = problem().domain();
    p.matrix_free->options = options();
    return p.matrix_free->solve(start);
  }
  return p.plain ? p.plain->solve(start) : p.with_terms->solve(start);
}

const Result& Solver::follow(const std::function<void(double)>& move_to, const Result& from) {
  Parts& p = *parts_;
  return p.result = p.plain ? lqp::follow(*p.plain, move_to, from)
                            : lqp::follow(*p.with_terms, move_to, from);
}

Sensitivity Solver::sensitivity(const Result& result) {
  if (parts_->plain) return {problem(), result, {.threads = options().threads}};
  return {parts_->with_terms->problem, result, {.threads = options().threads}};
}

AnyFunction gradient_of(const Eigen::SparseMatrix<double>& p, ConstVectorRef q) {
  return detail::gradient_of(p, q);
}

AnyFunction gradient_of(const Eigen::Ref<const Matrix>& p, ConstVectorRef q) {
  return detail::gradient_of(p, q);
}

AnyFunction gradient_of_rows(const Eigen::Ref<const LinearMap::DenseRows>& p, ConstVectorRef q) {
  return detail::gradient_of(p, q);
}

Result solve(Composite problem, Goal goal, ConstVectorRef start, const AnyMethod& method,
             const Options& options) {
  lqp::Solver<Composite, AnyMethod> solver(std::move(problem), method, options);
  if (goal == Goal::minimum) return minimise(solver, start);
  solver.solve(start);
  return solver.take_result();
}

}  // namespace lqp::runtime
