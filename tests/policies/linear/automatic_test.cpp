#include <Eigen/IterativeLinearSolvers>
#include <lqp/problems.hpp>

#include "support/matrices.hpp"

namespace lqp::testing {
namespace {

/// A grid, with its transport, its boundary rows and its order as asked.
Sparse varied_grid(int side, bool drifts, bool boundary_rows, bool is_shuffled) {
  const Sparse grid = grid_matrix(side, 2, drifts ? 0.3 : 0);
  const std::vector<int> order = shuffled(grid.rows(), 2);
  return changed(grid, grid.rows(), [&](auto add, Index i, Index j, double value) {
    if (boundary_rows && i < side && i != j) return;
    is_shuffled ? add(order[i], order[j], value) : add(i, j, value);
  });
}

}  // namespace

TEST_CASE("each linear solver solves grids and their transposes, symmetric or not, in any order") {
  for (int kind = 0; kind < (sanitized ? 4 : 8); ++kind) {
    const Sparse m = varied_grid(sanitized ? 9 : 23, kind & 1, kind & 2, kind & 4);
    for (const char* name :
         {"auto", "dense", "band", "sparse-direct", "krylov", "multigrid", "iterative"}) {
      CAPTURE(kind);
      INFO(std::string(name));
      CHECK(try_solver(linear_solver(name), m).error < 1e-7);
      CHECK(try_solver(linear_solver(name), Matrix(m)).error < 1e-6);
    }
  }
}

TEST_CASE("the direct solvers use their factors for the transpose too") {
  for (const bool drifts : {false, true}) {
    const Sparse m = varied_grid(9, drifts, true, false);
    for (const char* name : {"auto", "dense", "band", "sparse-direct"})
      CHECK(try_solver(linear_solver(name), m).factorizations == 1);
  }
}

TEST_CASE("an empty row in a Jacobian does not keep it from multigrid" * doctest::skip(sanitized)) {
  const Sparse grid = grid_matrix(16, 3);
  const Sparse m = changed(grid, grid.rows() + 1,
                           [](auto add, Index i, Index j, double value) { add(i, j, value); });
  const Trial trial = try_solver(linear_solver("auto"), m);
  CHECK((trial.error < 1e-7 && trial.factorizations == 0));
}

TEST_CASE("every method that solves linear systems takes a solver, by name or by type") {
  const problems::Instance obstacle = problems::make("obstacle", 21);
  for (const char* method : {"auto", "interior", "newton", "penalty", "auslender1999"}) {
    const Result iterative = run(obstacle, {method, {{"linear", "multigrid"}}});
    const Result direct = run(obstacle, {method, {{"linear", "sparse-direct"}}});
    INFO(std::string(method));
    CHECK((iterative.solved() && iterative.factorizations == 0));
    CHECK((direct.solved() && direct.factorizations > 0));
  }
  CHECK(contains(refusal([&] {
                   run(obstacle, {"xu2006", {{"linear", "dense"}}});
                 }),
                 "solves no linear system"));
  CHECK(contains(refusal([&] { run(obstacle, {"interior", {{"linear", "ksp"}}}); }), "lqp-mpi"));

  static_assert(std::is_same_v<methods::Rockafellar1976::with<linear::Band>::Predictor,
                               predictor::NewtonWith<linear::Band>>);
  using Iterative = linear::FromEigen<Eigen::ConjugateGradient<Sparse>>;
  CHECK(solve(obstacle.problem, obstacle.starts[0], methods::Penalty::with<Iterative>{}).solved());
  using Full = linear::FromEigen<Eigen::PartialPivLU<Matrix>>;
  const problems::Instance josephy = problems::josephy();
  CHECK(solve(josephy.problem, josephy.starts[0], methods::Newton::with<Full>{}).solved());
}

TEST_CASE("boundary rows that spoil the symmetry do not keep a grid from multigrid") {
  const Sparse m = varied_grid(sanitized ? 21 : 40, false, true, false);
  const Vector q = 1e-2 * Vector::LinSpaced(m.rows(), -3, 4).array().sin();
  const Result result = run({Affine{m, q}}, Vector::Ones(m.rows()));
  CHECK((result.solved() && result.method == "penalty" && result.factorizations == 0));
}

}  // namespace lqp::testing
