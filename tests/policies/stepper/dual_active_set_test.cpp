#include <lqp/quadratic_program.hpp>
#include <lqp/sensitivity/regular_program.hpp>

#include "runtime/solver.hpp"
#include "support/allocations.hpp"
#include "support/helpers.hpp"

namespace lqp::testing {
namespace {

enum class Curvature { definite, semidefinite, unsymmetric };
constexpr std::array curvatures{Curvature::definite, Curvature::semidefinite,
                                Curvature::unsymmetric};

/// On −1 ≤ x ≤ 1 and low ≤ Ax ≤ high, where row 0 is an equation and the last row repeats row 1.
struct Polyhedral {
  Matrix m, a;
  Vector q, low, high;

  Polyhedral(Index n, Curvature curvature, Random& random) {
    const auto draw = [&](Index rows) {
      return Matrix(random.vector(rows * n, -1, 1).reshaped(rows, n));
    };
    const Matrix half = draw(curvature == Curvature::semidefinite ? n / 2 : 2 * n), turn = draw(n);
    m = half.transpose() * half;
    if (curvature == Curvature::unsymmetric) m += 3 * (turn - turn.transpose());
    a = draw(2 * n + 1);
    a.row(2 * n) = a.row(1);
    redraw(random);
  }

  void redraw(Random& random) {
    q = random.vector(m.rows(), -20, 20);
    const Vector inside = a * random.vector(m.rows(), -0.5, 0.5);
    low = inside - random.vector(a.rows(), 0, 1), high = inside + random.vector(a.rows(), 0, 1);
    low[0] = high[0] = inside[0];
  }

  Composite problem() const { return {{Affine{m, q}, -1, 1}, {linear_constraint(a, low, high)}}; }

  double residual(const Result& r) const {
    const Vector g = m * r.x + q - a.transpose() * r.multipliers, rows = a * r.x;
    return std::max(
        (r.x - (r.x - g).cwiseMax(-1).cwiseMin(1)).cwiseAbs().maxCoeff(),
        (rows - (rows - r.multipliers).cwiseMax(low).cwiseMin(high)).cwiseAbs().maxCoeff());
  }
  /// The highest value on the box of the sum that a certificate says is negative.
  double highest(const Vector& certificate) const {
    const Vector y = certificate.tail(a.rows());
    return (a.transpose() * y).cwiseAbs().sum() - y.dot((y.array() > 0).select(low, high));
  }
};

}  // namespace

TEST_CASE("the dual active-set method solves monotone problems, as the shortcut and by name") {
  Random random(1);
  for (const Curvature curvature : curvatures) {
    for (const Index n : {2, 3, 5, 8, 13, 37}) {
      const Polyhedral p(n, curvature, random);
      for (const std::string name : {"auto", "dual-active-set"}) {
        const Result r = runtime::solve(p.problem(), runtime::Goal::complementarity,
                                        Vector::Zero(n), runtime::make_method({name}), {});
        REQUIRE(r.solved());
        CHECK(r.method == "dual-active-set");
        CHECK(p.residual(r) < 1e-11);
      }
    }
  }
}

TEST_CASE("the full stopping test accepts the shortcut's answers") {
  Random random(2);
  const AnyMethod interior = runtime::make_method({"interior"});
  for (const Curvature curvature : curvatures) {
    const Polyhedral p(9, curvature, random);
    Composite problem = p.problem();
    const auto goal = runtime::Goal::complementarity;
    const Result r = runtime::solve(problem, goal, Vector::Zero(9), runtime::make_method({}), {});
    problem.multipliers = r.multipliers;
    CHECK(runtime::solve(problem, goal, r.x, interior, {.max_iterations = 0}).solved());
  }
}

TEST_CASE(
    "a reused solver takes a new q and new sides, recovers from a clash, and allocates nothing") {
  Random random(3);
  for (const Curvature curvature : curvatures) {
    Polyhedral p(11, curvature, random);
    Solver solver(p.problem(), runtime::make_method({}));
    solver.solve(Vector::Zero(11));
    for (int step = 0; step < 40; ++step) {
      p.redraw(random);
      const bool clashes = step % 4 == 1;
      if (clashes) p.high[22] = p.low[1] - 0.1, p.low[22] = p.high[22] - 1;
      const std::size_t before = allocations();
      solver.set_vector(p.q);
      solver.set_sides(p.low, p.high);
      const Result& r = solver.solve();
      const std::size_t made = allocations() - before;
      // The first certificates and their messages need memory.
      CHECK((step < 10 || made == 0));
      REQUIRE(r.status == (clashes ? Status::infeasible : Status::solved));
      CHECK((clashes ? p.highest(r.certificate) < -1e-6 : p.residual(r) < 1e-11));
      CHECK((curvature == Curvature::unsymmetric || r.factorizations <= 1));
    }
  }
}

TEST_CASE("new sides reach the primal-dual form too, also where an equation becomes a range") {
  Random random(4);
  Polyhedral p(6, Curvature::definite, random);
  const Composite given = p.problem();
  Solver solver(given, runtime::make_method({"interior"}));
  const Result first = solver.solve(Vector::Zero(6));
  for (int step = 0; step < 4; ++step) {
    p.redraw(random);
    if (step >= 2) p.low[0] -= 1;
    solver.set_vector(p.q);
    solver.set_sides(p.low, p.high);
    CHECK(p.residual(solver.solve()) < 1e-6);
  }
  CHECK(given.terms[0].function->sides()[0]->operator[](0) != p.low[0]);
  CHECK_THROWS_AS(solver.set_sides(p.high + Vector::Ones(13), p.high), std::invalid_argument);
}

TEST_CASE("a regular program has the general derivatives, and a degenerate one is left to them") {
  Random random(6);
  int regular_count = 0;
  for (int k = 0; k < 30; ++k) {
    const Index n = 3 + k % 6, rows = 2 * n + 1;
    Polyhedral p(n, Curvature::definite, random);
    const bool is_degenerate = k % 5 == 0;
    if (is_degenerate) p.a.row(1) = 2 * p.a.row(0), p.low[1] = p.high[1] = 2 * p.low[0];
    const Result r = runtime::solve(p.problem(), runtime::Goal::complementarity, Vector::Zero(n),
                                    runtime::make_method({}), {});
    Vector low(n + rows), high(n + rows);
    low << -Vector::Ones(n), p.low;
    high << Vector::Ones(n), p.high;
    const Matrix by_rows = p.a.transpose();
    const detail::RegularProgram quick(
        {{p.m.data(), n, n}, p.q.data(), by_rows.data(), rows, low.data(), high.data()}, r);
    CHECK_FALSE((is_degenerate && quick.is_regular()));
    if (!quick.is_regular()) continue;
    ++regular_count;
    Sensitivity general(p.problem(), r);
    const auto draw = [&](Index size) { return random.vector(size, -1, 1); };
    const DataChange change{draw(n), draw(n), draw(n), draw(rows)};
    const SolutionChange gradient{draw(n), draw(rows)}, ours = quick.linear(change),
                                                        theirs = general.linear(change);
    CHECK(ours.x.isApprox(theirs.x, 1e-7));
    CHECK(ours.multipliers.isApprox(theirs.multipliers, 1e-7));
    const DataChange back = quick.backward(gradient);
    CHECK(back.f.dot(change.f) + back.lower.dot(change.lower) + back.upper.dot(change.upper) +
              back.rows.dot(change.rows) ==
          doctest::Approx(gradient.x.dot(theirs.x) + gradient.multipliers.dot(theirs.multipliers)));
  }
  CHECK(regular_count >= 20);
}

TEST_CASE("a batch of programs gives the answers of single solves, and names a bad one") {
  Random random(5);
  std::vector<Polyhedral> data;
  std::vector<Composite> programs;
  for (int k = 0; k < 200; ++k) {
    const Polyhedral& p = data.emplace_back(4, Curvature::definite, random);
    programs.push_back(quadratic_program(p.m, p.q, {linear_constraint(p.a, p.low, p.high)}, -1, 1));
  }
  const AnyMethod method = runtime::make_method({});
  const std::vector<Result> results = solve_qp_batch(programs, {}, method);
  for (int k = 0; k < 200; ++k) CHECK(data[k].residual(results[k]) < 1e-11);
  programs[150].problem.upper = programs[70].problem.upper = -2;
  CHECK_THROWS_WITH(solve_qp_batch(programs, {}, method),
                    doctest::Contains("problem 70: no number"));
}

}  // namespace lqp::testing
