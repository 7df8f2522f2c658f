#include <lqp/lqp.hpp>

#include "peers/case.hpp"

namespace lqp::bench {

Trial lqp_trial(const PeerCase& problem, int threads, const std::string& setting) {
  const bool orthant = problem.lower.isZero(0) && (problem.upper.array() == infinity).all();
  Options options{.threads = threads};
  if (setting.ends_with("tol")) options.tolerance = tolerance;
  const auto pose = [&problem, orthant](auto function) {
    return orthant ? Problem{std::move(function)}
                   : Problem{std::move(function), problem.lower, problem.upper};
  };
  if (setting.starts_with("reused")) {
    const auto solver = std::make_shared<Solver<Problem<DenseAffine<>>, methods::Auto>>(
        pose(Affine{problem.dense, problem.q}), methods::Auto{}, options);
    return [&problem, solver](Vector& x) {
      solver->set_vector(problem.q);
      x = solver->solve(problem.start).x;
    };
  }
  return [&problem, options, pose](Vector& x) {
    const auto run = [&](auto function) {
      x = solve(pose(std::move(function)), problem.start, options).x;
    };
    if (!problem.is_dense()) return run(Affine{problem.sparse, problem.q});
    if (problem.d.size() == 0) return run(Affine{problem.dense, problem.q});
    run(PlusElementwise{Affine{problem.dense, problem.q}, Arctan{problem.d}});
  };
}

}  // namespace lqp::bench
