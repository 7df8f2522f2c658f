#include <LinearComplementarityProblem.h>
#include <MCP_cst.h>
#include <MixedComplementarityProblem.h>
#include <NonSmoothDrivers.h>
#include <NumericsMatrix.h>
#include <SolverOptions.h>
#include <lcp_cst.h>

#include <map>
#include <memory>

#include "peers/case.hpp"

extern "C" void dgemv_(const char*, const int*, const int*, const double*, const double*,
                       const int*, const double*, const int*, const double*, double*, const int*);

namespace lqp::bench {
namespace {

/// Siconos knows free and nonnegative unknowns only. With x = origin + basis·z, a second bound
/// becomes one more row; its LCP solvers also need each free unknown split in two.
struct StandardForm {
  Matrix m;
  Vector q, d, origin, start, z, w;
  Eigen::SparseMatrix<double> basis;
  int free_count = 0;

  StandardForm(const PeerCase& p, bool split_free) : d(p.d), origin(Vector::Zero(p.size())) {
    std::vector<Eigen::Triplet<double>> entries;
    std::vector<std::pair<int, double>> widths;
    const auto add = [&](int i, double sign) {
      entries.emplace_back(i, int(entries.size()), sign);
    };
    for (int i = 0; i < p.size(); ++i) {
      if (std::isfinite(p.lower[i]) || std::isfinite(p.upper[i])) continue;
      add(i, 1);
      split_free ? add(i, -1) : void(++free_count);
    }
    for (int i = 0; i < p.size(); ++i) {
      if (std::isinf(p.lower[i]) && std::isinf(p.upper[i])) continue;
      origin[i] = std::isfinite(p.lower[i]) ? p.lower[i] : p.upper[i];
      if (std::isfinite(p.upper[i] - p.lower[i]))
        widths.emplace_back(int(entries.size()), p.upper[i] - p.lower[i]);
      add(i, std::isfinite(p.lower[i]) ? 1 : -1);
    }
    const Index count = std::ssize(entries), n = count + std::ssize(widths);
    basis.resize(p.size(), n);
    basis.setFromTriplets(entries.begin(), entries.end());
    const Matrix given = p.is_dense() ? p.dense : Matrix(p.sparse);
    m = basis.transpose() * Matrix(given * basis);
    q = basis.transpose() * (given * origin + p.q);
    for (Index k = count; const auto& [row, width] : widths) {
      m(row, k) = 1;
      m(k, row) = -1;
      q[k++] = width;
    }
    start = basis.transpose() * (p.start - origin);
    start.tail(n - free_count) = start.tail(n - free_count).cwiseMax(0);
    z = w = start;
  }
};

void siconos_function(void* context, int n, double* z, double* f) {
  const auto& form = *static_cast<StandardForm*>(context);
  const double one = 1;
  const int step = 1;
  std::copy_n(form.q.data(), n, f);
  dgemv_("N", &n, &n, &one, form.m.data(), &n, z, &step, &one, f, &step);
  for (Index i = 0; i < form.d.size(); ++i) f[i] += form.d[i] * std::atan(z[i]);
}

void siconos_jacobian(void* context, int n, double* z, NumericsMatrix* jacobian) {
  const auto& form = *static_cast<StandardForm*>(context);
  std::copy_n(form.m.data(), form.m.size(), jacobian->matrix0);
  for (Index i = 0; i < form.d.size(); ++i)
    jacobian->matrix0[i * n + i] += form.d[i] / (1 + z[i] * z[i]);
}

}  // namespace

/// The name may end in ":tolerance", since Siconos measures its error in its own way.
Trial siconos_trial(const PeerCase& problem, const std::string& solver) {
  const std::map<std::string, int> solvers{{"lemke", SICONOS_LCP_LEMKE},
                                           {"pivot", SICONOS_LCP_PIVOT},
                                           {"pgs", SICONOS_LCP_PGS},
                                           {"rpgs", SICONOS_LCP_RPGS},
                                           {"psor", SICONOS_LCP_PSOR},
                                           {"cpg", SICONOS_LCP_CPG},
                                           {"newtonmin", SICONOS_LCP_NEWTONMIN},
                                           {"enum", SICONOS_LCP_ENUM},
                                           {"latin", SICONOS_LCP_LATIN},
                                           {"newton-fb", SICONOS_LCP_NEWTON_FB_FBLSA},
                                           {"mcp-min", SICONOS_MCP_NEWTON_MIN_FBLSA},
                                           {"mcp-fb", SICONOS_MCP_NEWTON_FB_FBLSA}};
  const std::size_t colon = solver.find(':');
  const int id = solvers.at(solver.substr(0, colon));
  const bool mixed = solver.starts_with("mcp");
  const auto form = std::make_shared<StandardForm>(problem, !mixed);
  const auto n = int(form->q.size());
  const bool unchanged = problem.lower.isZero(0) && n == problem.size();
  NumericsMatrix* matrix =
      mixed ? NM_create(NM_DENSE, n, n) : NM_create_from_data(NM_DENSE, n, n, form->m.data());
  SolverOptions* options = solver_options_create(id);
  options->dparam[SICONOS_DPARAM_TOL] =
      colon == std::string::npos ? tolerance : std::stod(solver.substr(colon + 1));
  options->iparam[SICONOS_IPARAM_MAX_ITER] = mixed || solver.starts_with("newton") ? 500 : 100'000;
  // We check the answer ourselves, outside the timing.
  options->filterOn = false;
  return [=](Vector& x) {
    Vector& z = unchanged ? x : form->z;
    z = form->start;
    if (mixed) {
      MixedComplementarityProblem mcp{form->free_count, n - form->free_count,
                                      siconos_function, siconos_jacobian,
                                      matrix,           form.get()};
      mcp_driver(&mcp, z.data(), form->w.data(), options);
    } else {
      LinearComplementarityProblem lcp{n, matrix, form->q.data()};
      linearComplementarity_driver(&lcp, z.data(), form->w.data(), options);
    }
    if (!unchanged) x = form->origin + form->basis * z;
  };
}

}  // namespace lqp::bench
