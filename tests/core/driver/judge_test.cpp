// What the default calls solved, and what it does not.
#include <lqp/problems.hpp>

#include "support/helpers.hpp"

namespace lqp::testing {
namespace {

template <class Formula>
AnyFunction each(Formula formula) {
  return [formula](ConstVectorRef x, VectorRef f) { f = x.unaryExpr(formula); };
}

Eigen::SparseMatrix<double> second_differences(Index n) {
  Eigen::SparseMatrix<double> m(n, n);
  m.reserve(Eigen::VectorXi::Constant(n, 3));
  for (Index i = 0; i < n; ++i) {
    for (Index j = std::max<Index>(i - 1, 0); j < std::min(i + 2, n); ++j)
      m.insert(j, i) = i == j ? 2 : -1;
  }
  m.makeCompressed();
  return m;
}

/// A chain that nothing holds, under a load.
Matrix floating_chain() { return vector({1, -1, 0, -1, 2, -1, 0, -1, 1}).reshaped(3, 3); }

/// Claims that there is no solution, with a direction that proves nothing.
struct Pessimist {
  static constexpr auto name = "pessimist";
  template <class Context>
  struct Stepper {
    explicit Stepper(const Pessimist& /*method*/) {}
    void start(const Context& /*context*/, const Point<double>& /*point*/) {}
    Step step(const Context& /*context*/, const Point<double>& /*at*/, Point<double>& /*next*/) {
      return Step::infeasible;
    }
    void report(const Context& context, Report<double>& into) const {
      into.certificate.setOnes(context.space.size());
    }
  };
};

}  // namespace

TEST_CASE("a fine grid's small residual is not taken for a small error") {
  const Index n = 5000;
  const double h = 1.0 / double(n + 1);
  const Eigen::SparseMatrix<double> a = second_differences(n);
  const Eigen::ArrayXd t = Eigen::ArrayXd::LinSpaced(n, h, 1 - h), exact = 2 / (2 - t) - t - 1;
  const auto f = [&](ConstVectorRef u, VectorRef out) {
    out = a * u + (h * h / 2 * (u.array() + t + 1).cube()).matrix();
  };
  const auto jacobian = [&](ConstVectorRef u, Eigen::SparseMatrix<double>& out) {
    out = a;
    out.diagonal().array() += 1.5 * h * h * (u.array() + t + 1).square();
  };
  const Problem<AnyFunction> problem{with_jacobian(f, jacobian), -infinity};
  const Vector start = t * (t - 1);
  CHECK(run(problem, start, {}, {.tolerance = 1e-7}).iterations == 0);
  const Result result = run(problem, start);
  CHECK((result.solved() && result.iterations <= 3));
  CHECK((result.relative_residual <= 1e-14 || result.error_estimate <= 1e-6));
  CHECK((result.x.array() - exact).abs().maxCoeff() < 1e-6);
  CHECK(run(problem, result.x).iterations == 0);

  const Vector sagging = 1 + t * (1 - t) / 2;
  const Result affine = run({Affine{a, Vector(-(a * sagging))}}, Vector::Ones(n));
  CHECK((affine.solved() && (affine.x - sagging).lpNorm<Eigen::Infinity>() < 1e-6));
}

TEST_CASE("a correction that an interrupt cuts short does not pass for one that has failed") {
  for (int calls_allowed = 1; calls_allowed <= 6; ++calls_allowed) {
    std::atomic<bool> flag{false};
    int calls = 0;
    const AnyFunction flat = each([&](double x) {
      flag = ++calls >= calls_allowed;
      return x * x * x - 1e-15;
    });
    CHECK(runtime::solve({flat}, vector({1e-3}), runtime::make_method({}), {.interrupt = &flag})
              .status == Status::interrupted);
  }
}

TEST_CASE("flat roots are found") {
  for (const int power : {2, 3, 5}) {
    for (const double root : {1e-3, 1e-5, 1e-8}) {
      const Result result =
          run({each([&](double x) { return std::pow(x, power) - std::pow(root, power); })},
              vector({1}));
      CHECK((result.solved() && std::abs(result.x[0] / root - 1) < 1e-5));
    }
  }
  CHECK(run({each([](double x) { return 1e-20 - std::exp(-x); })}, vector({1})).x[0] ==
        doctest::Approx(20 * std::log(10.0)));
}

TEST_CASE("singular roots are solved within a thousand calls") {
  const auto square = [](ConstVectorRef x) { return vector({x[0] + 10 * x[1], x[1] * x[1]}); };
  const auto powell = [](ConstVectorRef x) {
    return vector({x[0] + 10 * x[1], std::sqrt(5.0) * (x[2] - x[3]), std::pow(x[1] - 2 * x[2], 2),
                   std::sqrt(10.0) * std::pow(x[0] - x[3], 2)});
  };
  for (const Result& result :
       {run({square, -infinity}, vector({3, 1})), run({powell, -infinity}, vector({3, -1, 0, 1}))})
    CHECK((result.solved() && result.evaluations < 1000 && result.x.norm() < 1e-9));
}

TEST_CASE("an F that fades is solved at its root, or said to fade") {
  const std::vector<AnyFunction> fading{each([](double p) { return (p - 1) * std::exp(-p); }),
                                        each([](double p) { return (p - 1) * std::exp(-p * p); }),
                                        each([](double p) { return (p - 1) / (1 + p * p); })};
  for (const AnyFunction& function : fading) {
    for (const double start : {2.001, 5.0}) {
      const Result result = run({function}, vector({start}));
      CHECK_MESSAGE(
          (result.solved() ? std::abs(result.x[0] - 1) < 1e-6 : contains(result.message, "fades")),
          start, ": ", result.x[0], " ", result.message);
      // Every stage has its try, in both units.
      CHECK(result.evaluations < 30'000);
    }
  }
  const auto beside_a_large_one = [](ConstVectorRef z) {
    return vector({(z[0] - 1) * std::exp(-z[0]), z[1] - 1e4});
  };
  const Result pair = run({beside_a_large_one}, vector({5, 1}));
  CHECK((pair.solved() ? std::abs(pair.x[0] - 1) < 1e-6 : contains(pair.message, "fades")));
  // These end in cancellation, and not in underflow.
  const Result noisy =
      run({each([](double p) { return (p - 1) * (1 - std::tanh(p)); })}, vector({5}));
  CHECK((noisy.solved() ? std::abs(noisy.x[0] - 1) < 1e-6 : contains(noisy.message, "fades")));
  CHECK_FALSE(
      run({each([](double x) { return 1 / (1 + std::exp(-x)) - 1; })}, vector({1})).solved());
  // A plateau of roots is no fading.
  CHECK(run({each([](double x) { return std::min(x - 5, 0.0); })}, vector({1})).solved());
}

TEST_CASE("no test calls a point solved at which rounding hides the data") {
  for (const double unit : {1.0, 1e-9, 1e9}) {
    const Affine chain{Matrix(unit * floating_chain()), Vector::Constant(3, -1)};
    const AnyFunction callable = [&](ConstVectorRef x, VectorRef f) { chain(x, f); };
    for (const AnyFunction& function : {AnyFunction(chain), callable}) {
      for (const char* method : {"auto", "interior", "newton", "active-set", "anderson"}) {
        for (Options options : {Options{}, Options{.tolerance = 1e-7}, Options{.rtol = 1e-8}}) {
          options.max_iterations = 300;
          const double start = std::string_view(method) == "newton" ? 1 : 1e17;
          const Result result = runtime::solve({function}, Vector::Constant(3, start),
                                               runtime::make_method({method}), options);
          CHECK_MESSAGE(!result.solved(), std::string(method), " in units of ", unit);
        }
      }
    }
  }
  const Problem<AnyFunction> chain{Affine{floating_chain(), Vector::Constant(3, -1)}};
  const AnyMethod usual = runtime::make_method({});
  CHECK(runtime::solve(chain, Vector::Ones(3), usual, {.tolerance = 1e-7}).status ==
        Status::infeasible);
}

TEST_CASE("a row that is constant up to rounding is no proof of infeasibility") {
  const auto supply = [](ConstVectorRef x) {
    return vector({x[0] - x[2], x[1] - x[2], x[0] + x[1] - 0.3});
  };
  const Affine matrix{Matrix(vector({1, 0, 1, 0, 1, 1, -1, -1, 0}).reshaped(3, 3)),
                      vector({0, 0, -0.3})};
  for (const AnyFunction& function : {AnyFunction(supply), AnyFunction(matrix)}) {
    for (const double lower : {0.0, -infinity}) {
      CHECK(
          run({function, vector({0.1, 0.2, lower}), vector({0.1, 0.2, infinity})}, Vector::Ones(3))
              .solved());
    }
  }
  CHECK(run({Affine{Matrix::Zero(1, 1), vector({-1e-12})}}, vector({1})).status ==
        Status::infeasible);
  CHECK(run({each([](double) { return -1e-12; })}, vector({1})).status == Status::inaccurate);
}

TEST_CASE("data that contradict each other only by their rounding are not called infeasible") {
  // x ≥ 0 and y ≥ 0 with x + y = −1e-20, beside data of the size of 1.
  const Matrix m = vector({1, 0, 1, 0, 1, 1, -1, -1, 0}).reshaped(3, 3);
  const Problem<AnyFunction> problem{Affine{m, vector({-1, -2, 1e-20})}, vector({0, 0, -infinity})};
  const AnyMethod usual = runtime::make_method({});
  CHECK(runtime::solve(problem, Vector::Ones(3), usual, {}).solved());
  CHECK(solve(problem, Vector::Ones(3), stepper::Certificate{}).status == Status::stalled);
}

TEST_CASE("a certificate counts only if it holds for the caller's data") {
  const Problem<AnyFunction> problem{Affine{Matrix::Identity(1, 1), vector({-2})}};
  CHECK(solve(problem, vector({1}), Pessimist{}).status == Status::stalled);
  CHECK(solve(problem, vector({1}), Sequence{Pessimist{}, methods::Lemke{}}).solved());
}

TEST_CASE("the default test holds under a transform, and on a set") {
  const Matrix m = 1e-8 * vector({2, 1, 1, 2}).reshaped(2, 2);
  const Affine faint{m, vector({-5e-8, 6e-8})};
  for (const auto& change : {std::pair{"scaling", "ruiz"}, {"extrapolation", "inertia"}})
    CHECK((run({faint}, Vector::Ones(2), {"auto", {change}}).x - vector({2.5, 0})).norm() < 1e-6);
  for (const double unit : {1e-12, 1.0, 1e12}) {
    const AnyFunction roads = [&](ConstVectorRef x) {
      return vector({unit * (10 + x[0]), unit * 4.1 * x[1]});
    };
    const Result result =
        runtime::solve({roads, set::Simplex{10}}, vector({5, 5}), runtime::make_method({}), {});
    CHECK_MESSAGE((result.solved() && std::abs(result.x[1] - 20 / 5.1) < 1e-4), unit,
                  result.message);
    const Result contact =
        solve(friction(Matrix::Identity(2, 2), unit * vector({-1, 2}), vector({0.5})));
    CHECK_MESSAGE((contact.x / unit - vector({1, -0.5})).norm() < 1e-5, unit);
  }
}

TEST_CASE("corrections give any method the default's test") {
  const Problem<AnyFunction> faint{
      Affine{Matrix(1e-8 * vector({2, 1, 1, 2}).reshaped(2, 2)), vector({-5e-8, 6e-8})}};
  CHECK(solve(faint, Vector::Ones(2), methods::He1997{}).x == Vector::Ones(2));
  const Result result = solve(faint, Vector::Ones(2), Polished<methods::He1997>{});
  CHECK((result.solved() && (result.x - vector({2.5, 0})).norm() < 1e-9));
}

TEST_CASE("the backward error is the same in any units") {
  const Matrix m = vector({2, 1, -1, 3}).reshaped(2, 2);
  for (const Vector& rows : {vector({1, 1}), vector({1e-9, 1e7})}) {
    for (const Vector& columns : {vector({1, 1}), vector({1e5, 1e-3})}) {
      const Affine f{Matrix(rows.asDiagonal() * m * columns.asDiagonal()), Vector(-rows)};
      const Result start = run({f}, columns.cwiseInverse(), {}, {.max_iterations = 0, .rtol = 0});
      // F = (0, 3), and the terms of its second row add up to 3 + 1 + 3.
      CHECK(start.relative_residual == doctest::Approx(3.0 / 7));
    }
  }
}

TEST_CASE("a failure returns a point no worse than the start") {
  const AnyFunction rootless = each([](double x) { return -1 - (x - 2) * (x - 2); });
  for (const char* method : {"auto", "newton", "interior", "smoothing", "marquardt", "log-ratio"}) {
    for (const Index limit : {1, 2, 30, 3000}) {
      const Result result = run({rootless}, vector({2.01}), {method}, {.max_iterations = limit});
      CHECK_MESSAGE(result.residual <= 1.0001 + 1e-12, std::string(method), " ", limit);
    }
  }
  CHECK(run({rootless}, vector({2.01}), {"projection"}).residual <= 1.0001 + 1e-12);
}

TEST_CASE("the message says when the default bound holds an unknown") {
  const AnyFunction shifted = each([](double x) { return x + 3; });
  CHECK(contains(run({shifted}, vector({1})).message, "default lower bound of 0 holds x[0]"));
  CHECK(run({shifted, 0}, vector({1})).message == "Solved.");
  CHECK(run({each([](double x) { return x - 3; })}, vector({1})).message == "Solved.");
}

TEST_CASE("a caller's own test takes the place of the tolerances") {
  const Problem<AnyFunction> cube{each([](double x) { return std::pow(x - 2, 3); }), -infinity};
  const auto solve_until = [&](auto test, const char* method = "auto") {
    return runtime::solve(cube, vector({1}), runtime::make_method({method}), {.termination = test});
  };
  const auto is_near = [](Candidate& point) { return std::abs(point.x()[0] - 2) < 0.1; };
  for (const char* method : {"auto", "he1997"}) {
    const Result rough = solve_until(is_near, method);
    CHECK((rough.solved() && rough.residual > 1e-6 && std::abs(rough.x[0] - 2) < 0.1));
  }
  const Result loose = solve_until(termination::ErrorOriented<>{.error = 1e-4});
  CHECK((loose.solved() && loose.error_estimate > 1e-6 && loose.error_estimate <= 1e-4));
  CHECK(solve_until(termination::Residual{}).x ==
        run(cube, vector({1}), {}, {.tolerance = 1e-7}).x);
}

}  // namespace lqp::testing
