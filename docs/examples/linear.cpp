// Linear solvers from Eigen's interface, written by hand, and made of parts.
#include <Eigen/CholmodSupport>
#include <Eigen/IterativeLinearSolvers>
#include <iostream>
#include <lqp/lqp.hpp>
#include <lqp/problems/obstacle.hpp>

using Sparse = Eigen::SparseMatrix<double>;
using Cholmod = lqp::linear::FromEigen<Eigen::CholmodSupernodalLLT<Sparse>>;
using Direct = lqp::methods::Interior::with<Cholmod>;

struct Jacobi {
  using Axis = lqp::axis::Linear;
  static constexpr auto name = "jacobi";
  struct State {
    lqp::Vector diagonal, product;
  };

  bool factor(const auto& a, State& state) const {
    state.diagonal = a.sparse().diagonal();
    return state.diagonal.minCoeff() > 0;
  }
  bool solve(const auto& a, const lqp::Vector& rhs, lqp::Vector& out, double accuracy,
             State& state) const {
    for (int sweep = 0; sweep < 10'000 && !a.context().halted(); ++sweep) {
      a.multiply(out, state.product);
      if ((rhs - state.product).norm() <= accuracy * rhs.norm()) return true;
      out += (rhs - state.product).cwiseQuotient(state.diagonal);
    }
    return false;
  }
};

struct Diagonal {
  using Axis = lqp::axis::Preconditioner;
  static constexpr auto name = "diagonal";
  using State = lqp::Vector;

  bool factor(const auto& a, State& diagonal) const {
    diagonal = a.sparse().diagonal();
    return diagonal.minCoeff() > 0;
  }
  void apply(const auto& /*a*/, const lqp::Vector& r, lqp::Vector& z, State& diagonal) const {
    z = r.cwiseQuotient(diagonal);
  }
};

struct Richardson {
  using Axis = lqp::axis::Krylov;
  static constexpr auto name = "richardson";

  void iterate(auto& system, lqp::Vector& r, lqp::Vector& x) const {
    for (lqp::Vector z, az; system.goes_on(std::sqrt(system.weighted_dot(r, r)));) {
      system.apply(r, z, az);
      system.add(x, 1, z);
      system.add(r, -1, az);
    }
  }
};

using Incomplete = lqp::preconditioner::FromEigen<Eigen::IncompleteLUT<double>>;
using Composed = lqp::linear::Iterative<lqp::krylov::Gmres, Incomplete>;

bool solves_a_plain_matrix() {
  const Sparse matrix = lqp::problems::ObstacleGrid(8).matrix();
  const lqp::Vector b = lqp::Vector::Ones(matrix.rows());
  lqp::Factorization factors(matrix);  // or (matrix, solver, options)
  const std::optional<lqp::Vector> x = factors.solve(b), y = factors.solve_transposed(b);
  const auto agrees = [&](const auto& solver) {
    const std::optional<lqp::Vector> z = lqp::Factorization(matrix, solver).solve(b);
    return x && y && z && z->isApprox(*x, 1e-8) && z->isApprox(*y, 1e-8);
  };
  return agrees(Composed{}) && agrees(lqp::linear::Iterative<Diagonal, Richardson>{});
}

int main() {
  if (!solves_a_plain_matrix()) return 1;
  const auto membrane = lqp::problems::obstacle(12);
  const auto direct = lqp::solve(membrane.problem, membrane.starts[0], Direct{});
  const auto by_hand =
      lqp::solve(membrane.problem, membrane.starts[0], lqp::methods::Penalty::with<Jacobi>{});
  std::cout << direct.factorizations << " factorisations by CHOLMOD\n";
  const bool agree = (direct.x - by_hand.x).norm() < 1e-5;
  return direct.solved() && direct.factorizations > 0 && by_hand.solved() && agree ? 0 : 1;
}
