#include "support/matrices.hpp"

namespace lqp::testing {

TEST_CASE(
    "a plain matrix is factorised, dense or sparse, named or not, and again with new values") {
  const Sparse m = grid_matrix(10, 2, 0.3);
  const Vector x = Vector::LinSpaced(100, 1, 2), none = 0 * x;
  const auto check = [&](auto factors, const auto& twice) {
    CHECK(factors.factorizations() == 1);
    CHECK((factors.solve(m * x).value_or(none) - x).norm() < 1e-10);
    CHECK((factors.solve_transposed(m.transpose() * x).value_or(none) - x).norm() < 1e-10);
    CHECK(factors.factorizations() == 0);
    factors.factor(twice);
    CHECK((factors.solve(m * x).value_or(none) - x / 2).norm() < 1e-10);
  };
  check(Factorization(m), Sparse(2 * m));
  check(Factorization(Matrix(m)), Matrix(2 * m));
}

TEST_CASE("a singular matrix gives no solution where there is none, by any solver") {
  const Sparse grid = grid_matrix(70, 1);
  const Sparse m = changed(grid, 70, [](auto add, Index i, Index j, double value) {
    add(i, j, i == j && i % 69 == 0 ? 0.5 : value);
  });
  for (const char* name : {"auto", "dense", "band", "sparse-direct", "krylov"}) {
    INFO(std::string(name));
    CHECK_FALSE(Factorization(m, linear_solver(name)).solve(Vector::Ones(70)));
  }
}

TEST_CASE("a factorisation refuses bad input, and takes an empty matrix") {
  CHECK(contains(refusal([] { Factorization(Matrix(Matrix::Ones(2, 3))); }), "2 x 3"));
  CHECK(contains(refusal([] { Factorization(Matrix(Matrix::Constant(2, 2, infinity))); }),
                 "[0, 0] is inf"));
  Factorization identity(Matrix(Matrix::Identity(2, 2)));
  CHECK(contains(refusal([&] { identity.solve(Vector::Ones(3)); }), "3 entries, not 2"));
  CHECK(contains(refusal([&] { identity.solve(vector({1, infinity})); }), "b[1] is inf"));
  CHECK(Factorization(Matrix()).solve(Vector()).has_value());
}

}  // namespace lqp::testing
