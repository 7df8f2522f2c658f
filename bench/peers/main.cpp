// Times solvers on one problem, and prints a line of JSON for each:
//   bench-peers PROBLEM SECONDS SOLVER/THREADS/SETTING...
// A solver that takes longer than SECONDS ends the program. compare.py runs the whole table.
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <iostream>
#include <lqp/problems/harker_pang.hpp>
#include <lqp/problems/obstacle.hpp>
#include <lqp/study/table.hpp>

#include "io/eigen.hpp"
#include "io/read.hpp"
#include "measure.hpp"
#include "peers/case.hpp"

extern "C" {
void openblas_set_num_threads(int);
const char* openblas_get_corename();
}

namespace lqp::bench {
namespace {

/// "harker-pang:N", "linear:N", "obstacle:M", a Siconos file, or a folder with M, q and the bounds.
PeerCase load_case(const std::string& name) {
  PeerCase problem;
  const auto size = [&] { return std::stol(name.substr(name.find(':') + 1)); };
  if (name.starts_with("harker-pang:") || name.starts_with("linear:")) {
    problems::HarkerPangData data(size(), 1);
    problem.dense.swap(data.m);
    problem.q = data.q;
    if (name[0] == 'h') problem.d = data.d;
  } else if (name.starts_with("obstacle:")) {
    problem.sparse = problems::ObstacleGrid(size()).matrix();
    problem.q = problems::ObstacleGrid(size()).vector();
  } else if (name.ends_with(".dat")) {
    const io::ProblemData data = io::read_problem(name);
    problem.dense = io::to_sparse(data.matrix);
    problem.q = io::to_vector(data.vector);
  } else {
    if (std::filesystem::exists(name + "/M.npy")) {
      io::with_map(io::read_matrix(name + "/M.npy"), [&](const auto& m) { problem.dense = m; });
    } else {
      problem.sparse = io::to_sparse(io::read_matrix(name + "/M.mtx"));
    }
    problem.q = io::to_vector(io::read_vector(name + "/q.txt"));
    problem.lower = io::to_vector(io::read_vector(name + "/lower.txt", io::Infinite::allowed));
    problem.upper = io::to_vector(io::read_vector(name + "/upper.txt", io::Infinite::allowed));
  }
  if (problem.lower.size() == 0) {
    problem.lower.setZero(problem.size());
    problem.upper.setConstant(problem.size(), infinity);
  }
  problem.start = problem.lower.cwiseMax(1).cwiseMin(problem.upper);
  return problem;
}

double residual_of(const PeerCase& problem, const Vector& x) {
  Vector f =
      problem.q + (problem.is_dense() ? Vector(problem.dense * x) : Vector(problem.sparse * x));
  if (problem.d.size() > 0) f.array() += problem.d.array() * x.array().atan();
  return problem.residual(x.data(), f.data());
}

/// Seconds to read as many bytes as the matrix has, once, on one core: no solver can do with less.
double one_pass(const PeerCase& problem) {
  const Vector bytes =
      Vector::Ones(problem.is_dense() ? problem.dense.size() : problem.sparse.nonZeros() * 3 / 2);
  double least = infinity;
  for (int k = 0; k < 7; ++k)
    least = std::min(
        least, seconds_for([&] { [[maybe_unused]] const volatile double sum = bytes.sum(); }));
  return least;
}

/// getrusage would count the memory of the process that started this one.
long peak_bytes() {
  std::ifstream status("/proc/self/status");
  long kilobytes = 0;
  for (std::string word; status >> word && word != "VmHWM:";) {
  }
  status >> kilobytes;
  return 1024 * kilobytes;
}

void time_solver(const PeerCase& problem, const std::string& solver, unsigned limit) {
  const std::size_t first = solver.find('/'), second = solver.find('/', first + 1);
  const int threads = std::stoi(solver.substr(first + 1));
  const std::string setting = solver.substr(second + 1);
  openblas_set_num_threads(std::max(threads, 1));
  const Trial trial = solver.starts_with("lqp")         ? lqp_trial(problem, threads, setting)
                      : solver.starts_with("petsc")     ? petsc_trial(problem, setting)
                      : solver.starts_with("sequenced") ? sequenced_trial(problem, setting)
                                                        : siconos_trial(problem, setting);
  Vector x = problem.start;
  alarm(limit);
  std::vector<double> times{seconds_for([&] { trial(x); })};
  alarm(0);
  const double residual = residual_of(problem, x);
  // Short solves are timed in batches, so that reading the clock does not count.
  const int batch = times[0] < 1e-3 ? 20 : 1;
  for (double spent = times[0]; residual <= tolerance && spent < (times[0] < 1e-3 ? 0.05 : 0.7);) {
    times.push_back(seconds_for([&] {
                      for (int k = 0; k < batch; ++k) trial(x);
                    }) /
                    batch);
    spent += times.back() * batch;
  }

  std::cout << detail::text("\n{\"solver\": ", detail::json_string(solver),
                            ", \"solved\": ", residual <= tolerance ? "true" : "false",
                            ", \"seconds\": ", detail::Spread(times).median,
                            ", \"peak_bytes\": ", peak_bytes(),
                            ", \"pass\": ", solver.starts_with("lqp") ? one_pass(problem) : 0,
                            ", \"blas\": ", detail::json_string(openblas_get_corename()), "}")
            << std::endl;
}

}  // namespace
}  // namespace lqp::bench

int main(int argc, char** argv) {
  if (argc < 4) {
    std::cerr << "usage: bench-peers PROBLEM SECONDS SOLVER/THREADS/SETTING...\n";
    return 2;
  }
  const lqp::bench::PeerCase problem = lqp::bench::load_case(argv[1]);
  for (int k = 3; k < argc; ++k) lqp::bench::time_solver(problem, argv[k], std::stoi(argv[2]));
  return 0;
}
