#include <lqp/lqp.hpp>

#include "peers/case.hpp"

namespace lqp::bench {

Trial lqp_trial(const PeerCase& problem, int threads) {
  const bool orthant = problem.lower.isZero(0) && (problem.upper.array() == infinity).all();
  return [&problem, threads, orthant](Vector& x) {
    const auto run = [&](const auto& function) {
      // Erased, as on the command line, so that the default method is compiled once.
      const auto erased = detail::FunctionRef<double>::to(function);
      const Problem posed =
          orthant ? Problem{erased} : Problem{erased, problem.lower, problem.upper};
      x = solve(posed, problem.start, {.threads = threads}).x;
    };
    if (!problem.is_dense()) return run(Affine{problem.sparse, problem.q});
    if (problem.d.size() == 0) return run(Affine{problem.dense, problem.q});
    run(PlusElementwise{Affine{problem.dense, problem.q}, Arctan{problem.d}});
  };
}

}  // namespace lqp::bench
