// Cases of the kinds that trip solvers.
#include "support/helpers.hpp"

namespace lqp::testing {
namespace {

template <class Formula>
AnyFunction of_one(Formula formula) {
  return [formula](ConstVectorRef x, VectorRef f) { f[0] = formula(x[0]); };
}

void check_small_cases(const runtime::MethodChoice& method) {
  const Vector one = vector({1}), ones = vector({1, 1});
  const auto near = [](double value) { return doctest::Approx(value).epsilon(1e-6); };

  CHECK(run({of_one([](double x) { return 3 * x + 6; }), -infinity}, one, method).x[0] == near(-2));
  CHECK(run({[](ConstVectorRef x) {
              return vector({0, x[1] - 4});
            }},
            ones, method)
            .x[1] == near(4));
  const Result constant = run({[](ConstVectorRef) { return vector({5, 7}); }}, ones, method);
  CHECK(constant.solved());
  CHECK(constant.x.norm() <= 2e-7);
  const AnyFunction shifted = of_one([](double x) { return x - 3; });
  CHECK(run({shifted, 1, 1}, vector({5}), method).x[0] == 1);
  for (const double start : {-4.0, 0.0, 2.0, 1e9}) {
    CHECK(run({shifted, 0, 10}, vector({start}), method).x[0] == near(3));
  }
  const Result at_once = run({shifted}, vector({3}), method);
  CHECK(at_once.iterations == 0);
  // Evidence takes a difference.
  CHECK(at_once.evaluations == 1 + runtime::make_method(method).free_of_units());

  double least = infinity;
  const AnyFunction logarithm = of_one([&](double x) {
    least = std::min(least, x);
    return std::log(x) - 1;
  });
  for (const double start : {0.0, 1000.0}) {
    CHECK(run({logarithm}, vector({start}), method).x[0] == near(std::exp(1.0)));
  }
  CHECK(least >= 0);

  const Options brief{.max_iterations = 2000};
  CHECK_FALSE(run({of_one([](double) { return -1; })}, one, method, brief).solved());
  CHECK_FALSE(run({[](ConstVectorRef x) {
                    return vector({x[1] - 1, -x[0] - 1});
                  }},
                  ones, method, brief)
                  .solved());

  const auto half_written = [](ConstVectorRef, VectorRef f) { f[0] = 0; };
  CHECK(run({half_written}, ones, method).status == Status::not_finite);
  CHECK(run({of_one([](double) { return NAN; })}, one, method).status == Status::not_finite);
  const AnyFunction throwing =
      of_one([](double x) { return x == 1 ? 1 : throw std::domain_error("mine"); });
  CHECK_THROWS_WITH_AS(run({throwing}, one, method), "mine", std::domain_error);
  CHECK(run({[](ConstVectorRef, VectorRef) {}}, Vector(), method).solved());
}

}  // namespace

TEST_CASE("the small cases give the right result") {
  check_small_cases({});
  for (const std::string& name : paper_methods) {
    CAPTURE(name);
    check_small_cases({name});
  }
}

TEST_CASE(
    "the two cases without a solution are infeasible as matrices, and unsolved as callables") {
  Matrix rotation(2, 2);
  rotation << 0, 1, -1, 0;
  const auto as_callable = [](ConstVectorRef x) { return vector({x[1] - 1, -x[0] - 1}); };
  CHECK(run({Affine{Matrix::Zero(1, 1), vector({-1})}}, vector({1})).status == Status::infeasible);
  CHECK(run({of_one([](double) { return -1; })}, vector({1})).status == Status::stalled);
  CHECK(run({Affine{rotation, vector({-1, -1})}}, vector({1, 1})).certificate == vector({0, 1}));
  CHECK(run({as_callable}, vector({1, 1})).status == Status::stalled);

  // A solution that is merely far away, or an F that only looks affine nearby, proves nothing.
  CHECK(run({Affine{Matrix::Constant(1, 1, 1e-20), vector({-1})}}, vector({1})).solved());
  CHECK(run({of_one([](double x) { return std::max(x - 1e9, 0.0) - 1; })}, vector({1})).status !=
        Status::infeasible);
}

TEST_CASE("bad input is refused with its index or its sizes") {
  const AnyFunction identity = [](ConstVectorRef x) { return x; };
  const Vector ones = vector({1, 1});
  CHECK(contains(refusal([&] {
                   run({identity, vector({0, 3}), 2}, ones);
                 }),
                 "upper bound 2 of x[1]"));
  CHECK(contains(refusal([&] { run({identity, vector({NAN, 0})}, ones); }), "x[0]"));
  CHECK(contains(refusal([&] { run({identity, infinity}, ones); }), "x[0]"));
  CHECK(contains(refusal([&] {
                   run({identity, vector({0})}, ones);
                 }),
                 "1 entries, but there are 2"));
  CHECK(contains(refusal([&] { run({identity}, vector({1, NAN})); }), "x[1] is nan"));
  CHECK(contains(refusal([&] { run({[](ConstVectorRef) { return vector({1}); }}, ones); }),
                 "1 values for 2"));
  Matrix m = Matrix::Ones(2, 2);
  CHECK(contains(refusal([&] {
                   run({Affine{m, ones}}, vector({1}));
                 }),
                 "1 entries, but there are 2"));
  CHECK(contains(refusal([&] { Affine{m, vector({1})}.size(); }), "2 x 2 and q has 1"));
  CHECK(contains(refusal([&] { Affine{m, vector({1, NAN})}.size(); }), "q[1] is nan"));
  m(1, 0) = infinity;
  CHECK(contains(refusal([&] { Affine{m, ones}.size(); }), "M[1, 0] is inf"));
}

TEST_CASE("a huge x does not round the residual to zero") {
  const Result result =
      run({of_one([](double) { return -1; })}, vector({1e30}), {}, {.max_iterations = 0});
  CHECK(result.residual == 1);
}

}  // namespace lqp::testing
