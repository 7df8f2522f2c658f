// A program of its own, so that it can be built alone under ThreadSanitizer.
#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>

#include <lqp/lqp.hpp>
#include <lqp/problems.hpp>
#include <thread>

TEST_CASE("ten threads that solve at once get the results they get alone") {
  namespace problems = lqp::problems;
  const std::vector<problems::Instance> instances{
      problems::harker_pang(80, 1), problems::obstacle(12),     problems::kojima_shindo(),
      problems::billups(),          problems::transport(),      problems::murty(70),
      problems::matrix_game(35, 1), problems::nash_cournot(10), problems::american_put(200),
      problems::planted(25, 4)};
  const lqp::methods::Auto shared_method;
  const auto run = [&](std::size_t k) {
    return lqp::solve(instances[k].problem, instances[k].starts[0], shared_method);
  };
  std::vector<lqp::Result> together(instances.size());
  {
    std::vector<std::jthread> threads;
    threads.reserve(instances.size());
    for (std::size_t k = 0; k < instances.size(); ++k)
      threads.emplace_back([&, k] { together[k] = run(k); });
  }
  for (std::size_t k = 0; k < instances.size(); ++k) {
    const lqp::Result alone = run(k);
    CHECK(alone.solved());
    CHECK(alone.x == together[k].x);
    CHECK(alone.evaluations == together[k].evaluations);
  }
}

TEST_CASE("threads that factorise at once, each with helpers of its own, get the same answer") {
  const Eigen::SparseMatrix<double> symmetric = lqp::problems::ObstacleGrid(75).matrix();
  Eigen::SparseMatrix<double> general = symmetric;
  general.coeffRef(1, 0) /= 2;
  const lqp::Vector b = lqp::Vector::Ones(symmetric.rows());
  std::array<std::optional<lqp::Vector>, 4> found;
  {
    std::vector<std::jthread> threads;
    threads.reserve(found.size());
    for (int k = 0; k < 4; ++k) {
      threads.emplace_back([&, k] {
        const auto& m = k < 2 ? symmetric : general;
        found[k] =
            lqp::Factorization(m, lqp::linear::SparseDirect{}, {.threads = 1 + k % 2}).solve(b);
      });
    }
  }
  CHECK((found[0] && found[0] == found[1] && found[2] && found[2] == found[3]));
}
