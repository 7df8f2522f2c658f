#include <lqp/problems.hpp>

#include "support/helpers.hpp"

namespace lqp::testing {

TEST_CASE("every reformulation works with every search that it has steps for") {
  const Matrix m = problems::HarkerPangData(5, 1).m / 50;
  const Vector solution = Vector::LinSpaced(5, 1, 2);
  const auto function = [&](ConstVectorRef x, VectorRef f) {
    f = m.lazyProduct(x - solution) + (x - solution).array().cube().matrix();
  };
  const std::vector<runtime::Entry> policies = runtime::list_policies();
  for (const runtime::Entry& first : policies) {
    for (const runtime::Entry& second : policies) {
      if (first.summary != "reformulation" || second.summary != "search") continue;
      const auto solves = [&] {
        const runtime::MethodChoice choice{
            "newton", {{first.summary, first.name}, {second.summary, second.name}}};
        CHECK_MESSAGE(
            (run(fenced({function}), Vector::Constant(5, 1.5), choice).x - solution).norm() < 1e-6,
            first.name, " ", second.name);
      };
      const bool has_no_rows = contains("interior penalty natural-residual", first.name);
      if (has_no_rows && second.name == "levenberg-marquardt") {
        CHECK(contains(refusal(solves), "no least-squares step"));
      } else {
        solves();
      }
    }
  }
}

TEST_CASE("the natural search takes a good step, however the rows are scaled") {
  // The first step solves for x₀, and makes the second row large, though x₁ is nearly right.
  const auto steps = [](double scale) {
    const Problem<AnyFunction> problem{
        [scale](ConstVectorRef x, VectorRef f) { f << x[0] - 1, scale * (x[1] - x[0] * x[0] / 5); },
        -infinity};
    const Result result =
        run(problem, vector({0, 0}), {"newton", {{"search", "natural"}, {"scaling", "none"}}});
    CHECK((result.x - vector({1, 0.2})).norm() < 1e-6);
    return result.iterations;
  };
  CHECK(steps(1) <= 4);
  CHECK(steps(1e4) <= 4);
}

TEST_CASE("the natural search finds the least energy along the step") {
  // Newton's step is a thousand times too long.
  const Problem<AnyFunction> stiffens{
      [](ConstVectorRef x, VectorRef f) { f = 1e-3 * x.array() + x.array().cube() - 1; },
      -infinity};
  const auto calls = [&](const char* search) {
    const Result result =
        run(stiffens, vector({0}), {"newton", {{"search", search}, {"scaling", "none"}}});
    CHECK(result.x[0] == doctest::Approx(1 - 1e-3 / 3));
    return result.evaluations;
  };
  CHECK(calls("natural") < calls("armijo"));
}

TEST_CASE("each search mends what the one before it cannot") {
  const auto solves = [](const Problem<AnyFunction>& problem, double start, const char* search) {
    return run(problem, vector({start}), {"newton", {{"search", search}, {"scaling", "none"}}})
        .solved();
  };
  const Problem<AnyFunction> overshoots{[](ConstVectorRef x, VectorRef f) { f = x.array().atan(); },
                                        -infinity};
  CHECK_FALSE(solves(overshoots, 3, "none"));
  CHECK(solves(overshoots, 3, "armijo"));
  const Problem<AnyFunction> flat{
      [](ConstVectorRef x, VectorRef f) { f = x.array().max(0).min(4) - 2; }, -infinity};
  CHECK_FALSE(solves(flat, -3, "levenberg-marquardt"));
  CHECK(solves(flat, -3, "regularised"));
  CHECK_FALSE(solves(problems::billups().problem, 0, "regularised"));
  CHECK(solves(problems::billups().problem, 0, "proximal-point"));
}

}  // namespace lqp::testing
