// One problem, as every solver in the comparison gets it.
#pragma once

#include <Eigen/SparseCore>
#include <functional>
#include <lqp/support/types.hpp>
#include <string>

namespace lqp::bench {

inline constexpr double tolerance = 1e-7;

/// F = d·atan(x) + Mx + q on a box, with M in `dense` or in `sparse`.
struct PeerCase {
  Matrix dense;
  Eigen::SparseMatrix<double, Eigen::RowMajor> sparse;
  Vector q, d, lower, upper, start;

  Index size() const { return q.size(); }
  bool is_dense() const { return dense.size() > 0; }

  double residual(const double* x, const double* f) const {
    double worst = 0;
    for (Index i = 0; i < size(); ++i) {
      if (!std::isfinite(x[i] + f[i])) return infinity;
      worst = std::max(worst, std::abs(std::max(std::min(f[i], x[i] - lower[i]), x[i] - upper[i])));
    }
    return worst;
  }
};

/// Solves from the start into x, and is timed. Putting the data in a solver's own format is not.
using Trial = std::function<void(Vector& x)>;

/// If `reused`, one `Solver` gets q anew for each solve, as in a simulation.
Trial lqp_trial(const PeerCase& problem, int threads, const std::string& setting);
Trial petsc_trial(const PeerCase& problem, const std::string& options);
/// PETSc with grid sequencing; only for `obstacle`.
Trial sequenced_trial(const PeerCase& problem, const std::string& options);
Trial siconos_trial(const PeerCase& problem, const std::string& solver);

/// Starts PETSc if need be, and gives it `vinewtonrsls` with these options.
void set_petsc_options(const std::string& options);

}  // namespace lqp::bench
