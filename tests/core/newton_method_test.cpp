#include <lqp/problems.hpp>

#include "support/helpers.hpp"

namespace lqp::testing {

TEST_CASE("a named Newton method keeps its parameters under another policy") {
  const problems::Instance instance = problems::planted(6, 2);
  const auto path = [&](const auto& method) {
    return solve(instance.problem, instance.starts[0], method);
  };
  stepper::Smoothing named;
  named.reformulation.depth = 0.3;
  CHECK(path(named).method == "smoothing");
  CHECK(path(named).x == path(named.replacing()).x);
  const auto changed = named.replacing(search::Armijo{.merits = 2});
  CHECK((changed.reformulation.depth == 0.3 && changed.search.merits == 2 &&
         changed.most_steps == 120));
  const Result by_type = path(methods::Smoothing::with<search::Armijo>{});
  CHECK(by_type.method == "smoothed/armijo");
  CHECK(by_type.iterations == run(instance, {"smoothing", {{"search", "armijo"}}}).iterations);
  CHECK(path(methods::Smoothing::with<linear::Dense>{}).method == "smoothing");
  CHECK(stepper::Smoothing::with<linear::Dense>{}.search.least_pace == 0.03);
  CHECK(contains(refusal([&] { run(instance, {"lemke", {{"search", "armijo"}}}); }), "no search"));
  CHECK(contains(refusal([&] {
                   run(instance, {"newton", {{"search", "armijo"}, {"beta", "armijo"}}});
                 }),
                 "no beta"));
}

}  // namespace lqp::testing
