#include <Eigen/IterativeLinearSolvers>
#include <lqp/problems.hpp>

#include "support/matrices.hpp"

namespace lqp::testing {
namespace {

struct Richardson {
  using Axis = axis::Krylov;
  static constexpr auto name = "richardson";

  void iterate(KrylovSystem<double>& a, Vector& r, Vector& x) const {
    for (Vector z, az; a.goes_on(std::sqrt(a.weighted_dot(r, r))); r -= az) {
      a.apply(r, z, az);
      x += z;
    }
  }
};

}  // namespace

TEST_CASE("every Krylov method works with every preconditioner") {
  for (const std::string krylov : {"auto", "cg", "gcr", "gmres"}) {
    for (const std::string preconditioner : {"auto", "jacobi", "gauss-seidel", "multigrid"}) {
      INFO(krylov, " with ", preconditioner);
      const Sparse m = grid_matrix(sanitized ? 9 : 25, 2, krylov == "cg" ? 0 : 0.3);
      const Trial trial = try_solver(linear_solver(detail::text(krylov, "+", preconditioner)), m);
      CHECK((trial.error < 1e-7 && trial.factorizations == 0));
    }
  }
}

TEST_CASE("GMRES goes on across its restarts, and the limit of steps holds") {
  const Sparse m = grid_matrix(12, 2, 0.3);
  runtime::AnyLinear policy = linear_solver("gmres+jacobi");
  set_parameter(policy, "restart", 3);
  CHECK(try_solver(policy, m).error < 1e-7);
  set_parameter(policy, "most_steps", 4);
  CHECK(try_solver(policy, m).error > 1e-3);
}

TEST_CASE("multigrid needs few steps where rows are long, and gives the same on any threads" *
          doctest::skip(sanitized)) {
  const Sparse grid = grid_matrix(20, 3), square = grid * grid, m = grid - 0.25 * square;
  runtime::AnyLinear policy = linear_solver("cg+multigrid");
  set_parameter(policy, "most_steps", 40);
  const Trial one = try_solver(policy, m, false, 1), two = try_solver(policy, m, false, 2);
  CHECK((one.error < 1e-9 && one.solution == two.solution));
}

TEST_CASE("either part may be the user's own, in either order" * doctest::skip(sanitized)) {
  using Incomplete = preconditioner::FromEigen<Eigen::IncompleteLUT<double>>;
  static_assert(
      std::is_same_v<linear::Iterative<Incomplete, Richardson>::KrylovMethod, Richardson>);
  static_assert(
      std::is_same_v<linear::Iterative<Richardson>::with<Incomplete>::Preconditioner, Incomplete>);
  const Sparse m = grid_matrix(20, 2, 0.3);
  const Vector x = Vector::LinSpaced(m.rows(), 1, 2);
  const auto error = [&](const auto& policy) {
    Factorization factors(m, policy);
    return (factors.solve_transposed(m.transpose() * x).value_or(0 * x) - x).norm();
  };
  CHECK(error(linear::Iterative<Incomplete>{}) < 1e-7);
  CHECK(error(linear::Iterative<preconditioner::Multigrid, Richardson>{}) < 1e-7);
}

TEST_CASE("either part is chosen by name, and a wrong one is refused") {
  const problems::Instance obstacle = problems::make("obstacle", 21);
  for (const char* name : {"gmres+jacobi", "gmres"}) {
    const Result result = run(obstacle, {"penalty", {{"linear", name}}, {{"restart", 20}}});
    CHECK((result.solved() && result.factorizations == 0));
  }
  CHECK(run(obstacle, {"auto", {{"linear", "gauss-seidel"}}}).solved());
  CHECK(contains(refusal([] { linear_solver("minres"); }), "as in gmres+jacobi"));
  CHECK(contains(refusal([] { linear_solver("cg+dense"); }), "no preconditioner 'dense'"));
  const Sparse skew = sparse_matrix(2, [](auto add) { add(0, 1, 1), add(1, 0, -1); });
  CHECK(contains(refusal([&] { try_solver(linear_solver("gmres+gauss-seidel"), skew, false); }),
                 "positive diagonal"));
}

}  // namespace lqp::testing
