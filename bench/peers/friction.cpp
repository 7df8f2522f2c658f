// Usage: bench-friction FILE SECONDS SOLVER
// Times a solver on one contact problem from r = 0, and prints a line of JSON. An answer
// counts if its residual, computed here, is within the tolerance.
#include <sys/time.h>

#include <iostream>
#include <lqp/lqp.hpp>

#include "io/local_form.hpp"
#include "io/read.hpp"
#include "measure.hpp"
#include "peers/friction_case.hpp"

extern "C" {
void openblas_set_num_threads(int);
const char* openblas_get_corename();
}

namespace lqp::bench {
namespace {

constexpr double friction_tolerance = 1e-7;

double coulomb_residual(const FrictionCase& p, const Vector& r) {
  const Index d = p.dimension();
  Vector z = p.w * r + p.q;
  for (Index i = 0; i < p.mu.size(); ++i) {
    auto part = z.segment(d * i, d);
    part[0] += p.mu[i] * part.tail(d - 1).norm();
    part = r.segment(d * i, d) - part;
    set::Cone{p.mu[i]}.project(part);
  }
  return (r - z).allFinite() ? (r - z).lpNorm<Eigen::Infinity>() : infinity;
}

/// The signal ends the program, since Siconos has no time limit.
void end_program_after(double seconds) {
  const auto micro = long(1e6 * seconds);
  const itimerval timer{{}, {micro / 1'000'000, micro % 1'000'000}};
  setitimer(ITIMER_REAL, &timer, nullptr);
}

/// The least time of several runs; infinite if the answer is wrong.
double best_seconds(const FrictionCase& problem, const FrictionTrial& trial, double limit) {
  double best = infinity, total = 0;
  for (int run = 0; run < 200 && total < 0.05; ++run) {
    Vector r = Vector::Zero(problem.q.size());
    end_program_after(limit);
    const double seconds = trial(r);
    end_program_after(0);
    if (coulomb_residual(problem, r) > friction_tolerance) return infinity;
    best = std::min(best, seconds);
    total += seconds;
  }
  return best;
}

double time_lqp(const FrictionCase& p, double limit) {
  const auto trial = [&](Vector& r) {
    return seconds_for([&] { r = solve(friction(p.w, p.q, p.mu), r).x; });
  };
  return best_seconds(p, trial, limit);
}

/// Siconos measures a relative error, so it gets the loosest of these at which its answer counts.
double time_siconos(const FrictionCase& p, const std::string& solver, double limit) {
  double seconds = infinity;
  for (double tolerance = 1e-3; tolerance > 5e-17 && seconds == infinity; tolerance /= 10)
    seconds = best_seconds(p, siconos_friction_trial(p, solver, tolerance), limit);
  return seconds;
}

}  // namespace
}  // namespace lqp::bench

int main(int count, char** words) {
  using namespace lqp;
  if (count != 4) return std::cerr << "Usage: bench-friction FILE SECONDS SOLVER\n", 2;
  openblas_set_num_threads(1);
  // Siconos would be slowed by the kernels that OpenBLAS falls back on.
  if (const std::string core = openblas_get_corename(); core == "Prescott" || core == "Nehalem")
    return std::cerr << "OpenBLAS does not know this processor; set OPENBLAS_CORETYPE\n", 2;
  const io::ProblemData data = io::read_problem(words[1]);
  if (!data.mu) return std::cerr << words[1] << " is not a contact problem\n", 2;
  const auto problem = io::with_local_form(words[1], data, [](const auto& w, auto& q, auto& mu) {
    if constexpr (requires { w.sparseView(); }) {
      return bench::FrictionCase{w.sparseView(), q, mu};
    } else {
      return bench::FrictionCase{w, q, mu};
    }
  });
  const double limit = std::stod(words[2]);
  const std::string solver = words[3];
  const double seconds = solver == "lqp" ? bench::time_lqp(problem, limit)
                                         : bench::time_siconos(problem, solver, limit);
  std::cout << "\n{\"dimension\": " << problem.dimension()
            << ", \"contacts\": " << problem.mu.size()
            << ", \"seconds\": " << (seconds < infinity ? detail::text(seconds) : "null") << "}\n";
  return 0;
}
