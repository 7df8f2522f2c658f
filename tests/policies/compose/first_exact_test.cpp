#include <lqp/lqp.hpp>

#include "support/allocations.hpp"
#include "support/helpers.hpp"

namespace lqp::testing {

TEST_CASE("the shortcut keeps a warm start beside its solution, also where there are many") {
  // Every x ≥ 0 with x₀ + x₁ = 1 and x₂ = 0 is a solution.
  const Matrix m{{1, 1, 0}, {1, 1, 0}, {0, 0, 1}};
  const Vector q{{-1, -1, 1}}, start{{0.3, 0.7001, 1e-5}};
  const Result r = solve(Affine{m, q}, start);
  REQUIRE(r.solved());
  CHECK(r.method == "active-set");
  CHECK(r.iterations == 1);
  CHECK(r.x[0] + r.x[1] == doctest::Approx(1).epsilon(1e-13));
  CHECK(r.x[2] == 0);
  CHECK((r.x - start).norm() < 1e-2);
}

TEST_CASE("a small residual at the start does not hide that there is no solution") {
  const Matrix m{{1, -1}, {-1, 1}};
  CHECK(solve(Affine{m, Vector{{-1e-4, 0}}}, Vector::Ones(2)).status == Status::infeasible);
}

TEST_CASE("the shortcut solves games of two players, and allocates nothing when it is reused") {
  Random random(1);
  Matrix m = Matrix::Zero(7, 7);
  m.topRightCorner(3, 4) = random.vector(12, 1, 2).reshaped(3, 4);
  m.bottomLeftCorner(4, 3) = random.vector(12, 1, 2).reshaped(4, 3);
  Solver solver(Problem{Affine{m, -Vector::Ones(7)}});
  const Vector start = Vector::Ones(7);
  solver.solve(start);
  for (int step = 0; step < 10; ++step) {
    const Vector q = random.vector(7, -2, -1);
    const std::size_t before = allocations();
    solver.set_vector(q);
    const Result& r = solver.solve(start);
    CHECK(allocations() == before);
    CHECK(r.method == "lemke-howson");
    CHECK(r.x.cwiseMin(m * r.x + q).cwiseAbs().maxCoeff() < 1e-13);
  }
}

}  // namespace lqp::testing
