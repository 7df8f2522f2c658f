#include <lqp/problems.hpp>

#include "support/helpers.hpp"

namespace lqp::testing {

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
  const Result found = run(fenced({function}), start, {"newton"});
  const auto coupled = [&](ConstVectorRef x, VectorRef f) {
    function(x, f);
    f.array() += x.mean() / 1000;
  };
  const Result neither = run(fenced({coupled}), start, {"newton"});
  CHECK((given.solved() && coloured.solved() && found.solved() && neither.solved()));
  CHECK((sanitized || found.evaluations < 20 * found.iterations));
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

TEST_CASE("with_jacobian and with_pattern take the scalar type of F, or of the start") {
  using Real = long double;
  const auto typed = [](ConstVectorRefOf<Real> x, VectorRefOf<Real> f) { f[0] = x[0] * x[0] - 2; };
  const auto slope = [](ConstVectorRefOf<Real> x, MatrixOf<Real>& j) { j(0, 0) = 2 * x[0]; };
  const VectorOf<Real> one = VectorOf<Real>::Ones(1);
  CHECK(check_jacobian(with_jacobian(typed, slope), one).passed);
  const auto generic = with_jacobian([](const auto& x, auto f) { f[0] = x[0] * x[0] - 2; },
                                     [](const auto& x, auto& j) { j(0, 0) = 2 * x[0]; });
  CHECK(check_jacobian(generic, one).passed);
  static_assert(std::is_same_v<decltype(with_jacobian(typed, slope))::Scalar, Real>);
  static_assert(
      std::is_same_v<decltype(with_pattern(typed, Eigen::SparseMatrix<double>(1, 1)))::Scalar,
                     Real>);
  const auto root = solve(with_jacobian(typed, slope), one, NewtonMethod<>{}, {.tolerance = 1e-18});
  CHECK(std::abs(root.x[0] - std::sqrt(Real(2))) < 1e-18);
}

}  // namespace lqp::testing
