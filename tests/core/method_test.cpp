#include "support/helpers.hpp"

namespace lqp::testing {

static_assert(std::is_same_v<Method<>::with<>, methods::Bnouhachem2012::with<>>);
static_assert(std::is_same_v<Method<beta::Armijo, kernel::Quadratic>::with<>,
                             Method<kernel::Quadratic>::with<beta::Armijo>>);
static_assert(std::is_same_v<methods::Xu2006::with<kernel::Quadratic>::Alpha, alpha::ClosedForm>);
static_assert(!CorrectorPolicy<kernel::Quadratic> && !Policy<int>);

TEST_CASE("parameters are set by member, by value and by name, and refused by name") {
  Method method{corrector::TauStep{.gamma = 1.5}};
  CHECK(method.corrector.gamma == 1.5);
  set_parameter(method, "mu", 0.3);
  CHECK(method.kernel.mu == 0.3);
  for (const auto& [name, value] : {std::pair{"mu", 1.0},
                                    {"eta", 0.0},
                                    {"rho", 1.0},
                                    {"sigma", NAN},
                                    {"m1", 0.9},
                                    {"m2", 1.9},
                                    {"gamma", 2.0},
                                    {"beta0", infinity}}) {
    CHECK(refusal([&, n = name, v = value] { set_parameter(method, n, v); }).starts_with(name));
  }
  CHECK(contains(refusal([&] { set_parameter(method, "nu", 1); }), "'nu'; it has mu"));

  methods::Bnouhachem2012 faulty;
  faulty.corrector.gamma = 2.5;
  const problems::Instance instance = problems::make("harker-pang", 3);
  CHECK(refusal([&] { solve(instance.problem, instance.starts[0], faulty); }) ==
        "gamma = 2.5 is out of its range [1, 2)");
}

TEST_CASE("a method chosen at run time follows the compiled one") {
  const problems::Instance instance = problems::make("harker-pang", 21);
  methods::Bnouhachem2012 method;
  method.kernel.mu = 0.4;
  method.beta.beta0 = 1e-4;
  const Options ten{.max_iterations = 10};
  const Result chosen = run(instance, {"bnouhachem2012", {}, {{"mu", 0.4}, {"beta0", 1e-4}}}, ten);
  CHECK(chosen.x.isApprox(solve(instance.problem, instance.starts[0], method, ten).x, 1e-10));
}

}  // namespace lqp::testing
