#include <lqp/problems.hpp>

#include "support/hard_problems.hpp"

namespace lqp::testing {
namespace {

/// Plays the worst accelerator there is, to test the safeguard.
struct Saboteur {
  using Axis = axis::Accelerator;
  static constexpr auto name = "saboteur";

  void learn(const auto& /*context*/, const auto& /*from*/, const auto& /*to*/) const {}
  bool propose(const auto& /*context*/, const auto& current, auto& x) const {
    x = current.x + current.f;
    return true;
  }
};

/// F, but failing the test if it is called outside the box.
Problem<AnyFunction> fenced(const Problem<AnyFunction>& problem) {
  const auto function = [problem](ConstVectorRef x, VectorRef f) {
    for (Index i = 0; i < x.size(); ++i) {
      if (!(problem.lower[i] <= x[i] && x[i] <= problem.upper[i]))
        FAIL("F was called outside the box");
    }
    problem.function(x, f);
  };
  return {function, problem.lower, problem.upper};
}

}  // namespace

TEST_CASE("each method for general F solves planted problems, and stays in the box") {
  for (const char* name : {"auto", "rockafellar1976", "auslender1999", "burachiksvaiter2001",
                           "spectral", "anderson", "interior", "newton"}) {
    for (int seed = 1; seed <= 9; ++seed) {
      const problems::Instance instance = problems::planted(6, seed);
      CHECK_MESSAGE(run(fenced(instance.problem), instance.starts[0], {name}).solved(),
                    std::string(name), " ", seed);
    }
  }
}

TEST_CASE("the Newton predictor needs few iterations where the explicit one needs hundreds") {
  for (const char* name : {"rockafellar1976", "auslender1999", "burachiksvaiter2001"}) {
    for (const char* problem : {"obstacle", "harker-pang"}) {
      const Result result = run(problems::make(problem, 16), {name});
      CHECK(result.solved());
      CHECK(result.iterations <= 10);
      CHECK(run(problems::make(problem, 16), {"bnouhachem2012"}).iterations > 50);
    }
  }
}

TEST_CASE("the safeguard lets the plain method converge whatever the accelerator does") {
  const problems::Instance game = problems::make("matrix-game", 4);
  CHECK(solve(fenced(game.problem), game.starts[0], methods::He1997::with<Saboteur>{}).solved());
}

TEST_CASE("scaling rescues an explicit method, and the tolerance stays the user's") {
  const Vector scale = vector({1e-3, 1, 1e3, 10});
  const Matrix m = scale.asDiagonal() * problems::HarkerPangData(4, 1).m * scale.asDiagonal();
  const Problem<AnyFunction> problem{Affine{m, -m.lazyProduct(scale.cwiseInverse())}};
  const Options brief{.max_iterations = 3000};
  CHECK_FALSE(run(problem, Vector::Ones(4), {"bnouhachem2012"}, brief).solved());
  CHECK(run(problem, Vector::Ones(4), {"bnouhachem2012", {{"scaling", "ruiz"}}}, brief).solved());
}

TEST_CASE("Lemke's method and Gauss-Seidel solve affine problems on any box and in any storage") {
  detail::Random random(3);
  const Matrix a = random.matrix(8, 8, -1, 1),
               m = a.transpose().lazyProduct(a) + Matrix::Identity(8, 8);
  const Vector q = random.vector(8, -9, 9);
  const Vector lower = vector({0, -infinity, -infinity, -1, 2, 0, -5, 1});
  const Vector upper = vector({infinity, infinity, 1, 1, 2, 0.1, -1, infinity});
  const Eigen::SparseMatrix<double> by_columns = m.sparseView();
  for (const AnyFunction& function :
       std::vector<AnyFunction>{Affine{m, q}, Affine{m.transpose(), q}, Affine{by_columns, q},
                                Affine{by_columns.transpose(), q}}) {
    for (const char* name : {"lemke", "gauss-seidel", "active-set"}) {
      CHECK(run({function, lower, upper}, Vector::Ones(8), {name}).solved());
      CHECK(run({function}, Vector::Ones(8), {name}).solved());
    }
  }
  const problems::Instance obstacle = problems::make("obstacle", 24);
  CHECK(run(obstacle, {"gauss-seidel", {}, {{"omega", 1.7}}}).iterations <
        run(obstacle, {"gauss-seidel"}).iterations / 3);
  CHECK(contains(refusal([] { run(problems::josephy(), {"lemke"}); }), "Mx + q"));
  const Problem<AnyFunction> falling{Affine{Matrix(-Matrix::Identity(2, 2)), vector({1, -1})}};
  CHECK(contains(refusal([&] { run(falling, Vector::Ones(2), {"gauss-seidel"}); }),
                 "positive diagonal"));
}

TEST_CASE("Lemke's method gets through ties, and takes exponentially many pivots on murty") {
  detail::Random random(4);
  for (int trial = 0; trial < 200; ++trial) {
    const Matrix a = random.matrix(6, 6, -1.5, 1.5).array().round(),
                 b = random.matrix(2, 6, -1, 1).array().round();
    const Matrix m = a - a.transpose() + b.transpose().lazyProduct(b);
    const Vector solution = random.vector(6, 0, 0.8).array().round();
    CHECK(run({Affine{m, -m.lazyProduct(solution)}}, Vector::Zero(6), {"lemke"},
              {.max_iterations = 100})
              .solved());
  }
  CHECK(run(problems::murty(8), {"lemke"}).iterations >= 255);
}

TEST_CASE("the working set solves in either memory order, the same on any number of threads") {
  const problems::HarkerPangData data(sanitized ? 101 : 901, 2);
  const Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> by_rows = data.m;
  const Vector start = Vector::Ones(data.q.size());
  for (const AnyFunction& function :
       std::vector<AnyFunction>{data.function(), Affine{by_rows, data.q}}) {
    const Result alone = run({function, 0, 0.1}, start, {}, {.threads = 1});
    CHECK(alone.solved());
    CHECK(alone.method == "working-set");
    CHECK(alone.evaluations < 30);
    for (const int threads : {2, 3})
      CHECK(run({function, 0, 0.1}, start, {}, {.threads = threads}).x == alone.x);
  }
}

TEST_CASE(
    "multigrid solves grids with uneven coefficients and two obstacles, without factorising") {
  for (const problems::ObstacleGrid grid :
       {problems::ObstacleGrid(sanitized ? 21 : 75), problems::ObstacleGrid(9, 3)}) {
    auto m = grid.matrix();
    const Index n = grid.size();
    Vector diagonal = Vector::Zero(n);
    for (Index i = 0; i < n; ++i) {
      for (decltype(m)::InnerIterator entry(m, i); entry; ++entry) {
        if (entry.col() != i) entry.valueRef() *= 1 + 9 * double((i + entry.col()) % 7 == 0);
        if (entry.col() != i) diagonal[i] -= entry.value();
      }
      m.coeffRef(i, i) = std::max(m.coeff(i, i), diagonal[i]);
    }
    const Vector load = 30 * Vector::LinSpaced(n, 0, 7).array().sin();
    const Result result =
        run({Affine{m, load}, -0.05, 0.1}, Vector::Ones(n), {"auto", {{"linear", "multigrid"}}});
    CHECK(result.solved());
    CHECK(result.method == "penalty");
    CHECK(result.factorizations == 0);
    CHECK((result.x.minCoeff() == -0.05 && result.x.maxCoeff() == 0.1));
  }
}

TEST_CASE("a Jacobian may be sparse, a pattern, or too large to form") {
  const problems::ObstacleGrid grid(sanitized ? 8 : 34);
  const Eigen::SparseMatrix<double> m = grid.matrix();
  const Vector q = grid.vector(), start = Vector::Ones(q.size());
  const auto function = [&](ConstVectorRef x, VectorRef f) { f = m * x + q + x.cwiseAbs2(); };
  const auto jacobian = [&](ConstVectorRef x, Eigen::SparseMatrix<double>& j) {
    j = m;
    for (Index i = 0; i < x.size(); ++i) j.coeffRef(i, i) += 2 * x[i];
  };
  const Result given = run({with_jacobian(function, jacobian)}, start, {"newton"});
  const Result coloured = run({with_pattern(function, m)}, start, {"newton"});
  const Result neither = run(fenced({function}), start, {"newton"});
  CHECK((given.solved() && coloured.solved() && neither.solved()));
  CHECK(given.evaluations < 3 * given.iterations);
  CHECK(coloured.evaluations < 12 * coloured.iterations);
  CHECK((sanitized || neither.factorizations == 0));
  CHECK(check_jacobian(with_jacobian(function, jacobian), start).passed);
}

TEST_CASE("the check of a Jacobian names the wrong entry") {
  const auto function = [](ConstVectorRef x) { return vector({x[0] * x[1], std::exp(x[0])}); };
  const auto wrong = [](ConstVectorRef x, Matrix& j) { j << x[1], x[0], 2 * std::exp(x[0]), 0; };
  CHECK(check_jacobian(with_jacobian(function, wrong), vector({0, 2})).text() ==
        "J[1, 0] is 2, but finite differences give 1");
  const auto too_small = with_jacobian(function, [](ConstVectorRef) { return Matrix::Ones(1, 2); });
  CHECK(contains(refusal([&] { run({too_small}, vector({1, 2})); }), "Jacobian is 1 x 2"));
}

TEST_CASE("a kernel matrix with few free unknowns is solved on its support") {
  const Index n = 150;
  detail::Random random(3);
  const Vector at = random.vector(n, 0, 1), signs = random.vector(n, -1, 1).cwiseSign();
  Matrix m(n, n);
  for (Index i = 0; i < n; ++i)
    m.col(i) = signs[i] * signs.array() * (-20 * (at.array() - at[i]).square()).exp();
  const Result result = run({Affine{m, Vector::Constant(n, -1)}, 0, 10}, Vector::Zero(n));
  CHECK(result.solved());
  CHECK(result.method == "support");
}

TEST_CASE("a membrane with free edges comes to rest on its obstacle") {
  auto m = problems::ObstacleGrid(sanitized ? 21 : 60).matrix();
  const Index n = m.rows();
  m /= m.coeff(0, 0);
  m.diagonal() -= Vector(m * Vector::Ones(n));
  const Vector obstacle = Vector::LinSpaced(n, 0, 9).array().sin();
  const Result result =
      run({Affine{m, Vector::Constant(n, 1e-4)}, obstacle}, Vector::Constant(n, 5));
  CHECK(result.solved());
  CHECK(result.method == "penalty");
}

TEST_CASE("a reused solver pivots on from its last basis, to the same answers") {
  const problems::HarkerPangData data(20, 1);
  const Vector other = detail::Random(2).vector(20, -500, 500);
  Solver solver{Problem{Affine{data.m, data.q}}};
  for (int k = 0; k < 50; ++k) {
    const Vector q = std::cos(0.2 * k) * data.q + std::sin(0.2 * k) * other;
    solver.set_vector(q);
    const Vector x = solver.solve(Vector::Ones(20)).x;
    CHECK((x - run({Affine{data.m, q}}, Vector::Ones(20), {"lemke"}).x).norm() < 1e-8);
  }
}

TEST_CASE("a factorisation beyond the memory is refused, and remembered for the message") {
  detail::Ledger ledger;
  CHECK(ledger.has_memory_for(1e6));
  CHECK_FALSE(ledger.has_memory_for(1e18));
  CHECK(ledger.refused_bytes == 1e18);
}

}  // namespace lqp::testing
