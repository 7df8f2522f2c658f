#include <lqp/study/table.hpp>

#include "support/literal.hpp"
#include "support/public_data.hpp"

namespace lqp::testing {

TEST_CASE("the methods of Table 5.1 follow a literal implementation iterate by iterate") {
  for (const std::string name : {"xu2006", "bnouhachem2009", "bnouhachem2012"}) {
    for (const int seed : {1, 2, 3}) {
      CAPTURE(name);
      const problems::Instance instance = problems::make("harker-pang", 61, seed);
      LiteralMethod literal{name, instance.problem.function, instance.starts[0]};
      const auto follow = [&](const Progress& progress) {
        CHECK((progress.x - literal.x).norm() < 1e-8 * literal.x.norm());
        CHECK(progress.evaluations == literal.evaluations + 1);
        literal.iterate();
        return true;
      };
      CHECK(run(instance, {name}, {.max_iterations = 10, .observer = follow}).iterations == 10);
    }
  }
}

TEST_CASE("at n = 200 the counts are those of a literal implementation") {
  for (const auto& [name, literal_count] :
       {std::pair{"xu2006", 556}, {"bnouhachem2009", 373}, {"bnouhachem2012", 372}}) {
    std::vector<double> counts;
    for (int seed = 1; seed <= 15; ++seed) {
      counts.push_back(double(run(problems::make("harker-pang", 200, seed), {name}).iterations));
    }
    // Those counts are medians of three other draws, and draws spread widely.
    const detail::Spread spread(counts);
    CHECK(spread.least <= literal_count);
    CHECK(literal_count <= spread.most);
    CHECK(spread.median == doctest::Approx(literal_count).epsilon(0.25));
  }
}

TEST_CASE("Remark 4.1: tau = 1 gives the iterates of [5]") {
  const problems::Instance instance = problems::make("harker-pang", 30);
  const Options ten{.max_iterations = 10};
  const Result fixed =
      run(instance, {"bnouhachem2012", {{"corrector", "fixed-tau"}}, {{"tau", 1}}}, ten);
  CHECK(fixed.x.isApprox(run(instance, {"bnouhachem2009"}, ten).x, 1e-10));
}

TEST_CASE("a small eta still lets the backtracking end") {
  CHECK(run(problems::make("harker-pang", 10), {"bnouhachem2012", {}, {{"eta", 0.3}}}).solved());
}

TEST_CASE("the paper's method solves the monotone Siconos files" *
          doctest::skip(data_is_absent())) {
  for (const std::string& name : monotone_siconos) {
    CAPTURE(name);
    CHECK(run(siconos_problem(name), {"bnouhachem2012"}).solved());
  }
  // `run` checks that none of the others is called solved when it is not.
  for (const std::string& name : other_solvable_siconos) {
    run(siconos_problem(name), {"bnouhachem2012"}, {.max_iterations = 1000});
  }
}

}  // namespace lqp::testing
