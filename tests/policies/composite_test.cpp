#include <lqp/composite.hpp>

#include "runtime/solver.hpp"
#include "support/helpers.hpp"

namespace lqp::testing {

TEST_CASE("each splitting method finds the point and the multipliers of a problem with terms") {
  const AnyFunction f = [](ConstVectorRef x) { return Vector(x - vector({3, 1})); };
  const Term budget = linear_constraint(Matrix::Ones(1, 2), -infinity, 2);
  for (const std::string name : {"auto", "admm", "yuanli2011", "bnouhachem2014", "condat-vu",
                                 "primal-dual", "douglas-rachford"}) {
    runtime::Solver solver({f, -1, 1.5}, runtime::make_method({name}), {budget});
    const Result& result = solver.solve(Vector::Zero(2));
    CHECK_MESSAGE(result.solved(), name);
    CHECK((result.x - vector({1.5, 0.5})).norm() < 1e-5);
    CHECK(std::abs(result.multipliers[0] + 0.5) < 1e-5);
    const SolutionChange change = solver.sensitivity(result).forward({.upper = vector({1, 0})});
    CHECK((change.x - vector({1, -1})).norm() < 1e-7);
  }
}

TEST_CASE("the variants of the extragradient method solve a problem on a simplex") {
  const Problem<AnyFunction> problem{[](ConstVectorRef x) {
                                       return Vector(x - vector({0.9, 0.5, -1}));
                                     },
                                     set::Simplex{}};
  for (const std::string name :
       {"fista", "subgradient-extragradient", "anchored-extragradient", "mirror-prox"}) {
    const Result result =
        runtime::solve(problem, Vector::Ones(3), runtime::make_method({name}), {.tolerance = 1e-3});
    CHECK_MESSAGE((result.x - vector({0.7, 0.3, 0})).norm() < 1e-2, name);
  }
}

TEST_CASE("a kink has two one-sided derivatives, on a box and on a set") {
  const AnyFunction f = Affine{Matrix(Matrix::Identity(2, 2)), vector({-1, 0})};
  for (const Problem<AnyFunction>& problem :
       {Problem<AnyFunction>{f}, Problem<AnyFunction>{f, set::Product{{2, set::Box{}}}}}) {
    Sensitivity s(problem, runtime::solve(problem, Vector::Ones(2), runtime::make_method({}), {}));
    CHECK(s.kinks() == 1);
    CHECK((s.jvp(vector({1, 1})) - vector({-1, 0})).norm() < 1e-7);
    CHECK((s.jvp(vector({1, -1})) - vector({-1, 1})).norm() < 1e-7);
  }
}

TEST_CASE("an F in single precision gives evidence, and derivatives, at that precision") {
  const Problem<AnyFunction> problem{[](ConstVectorRef x) {
    return Vector((x.cast<float>().array().cube() - 2.1F).cast<double>());
  }};
  const Options single{.precision = std::numeric_limits<float>::epsilon()};
  const Result result = runtime::solve(problem, Vector::Ones(2), runtime::make_method({}), single);
  REQUIRE(result.solved());
  const double root = std::cbrt(2.1);
  CHECK(std::abs(result.x[0] - root) < 1e-5);
  const Vector dx = Sensitivity(problem, result, single).jvp(vector({-1, 0}));
  CHECK((dx - vector({1 / (3 * root * root), 0})).norm() < 1e-3);
}

}  // namespace lqp::testing
