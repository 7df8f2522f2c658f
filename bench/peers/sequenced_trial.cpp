// PETSc on `obstacle` with its grid known: each grid of a DMDA starts from the solution on the
// coarser one, and the linear solves may use geometric multigrid.
#include <petscdmda.h>
#include <petscsnes.h>

#include <stdexcept>
#include <utility>

#include "peers/case.hpp"

namespace lqp::bench {
namespace {

/// The unknown is the membrane's height, which is 0 on the boundary and at least ψ. That
/// interpolates to a better start than the gap does.
struct Grid {
  PetscInt points;
  /// Rows are not divided by h², so that the operators of all grids have the same size.
  double area = 1 / double((points - 1) * (points - 1));

  bool is_edge(PetscInt i, PetscInt j) const {
    return i == 0 || j == 0 || i == points - 1 || j == points - 1;
  }
  double obstacle(PetscInt i, PetscInt j) const {
    const double s = double(i) / (points - 1) - 0.5, t = double(j) / (points - 1) - 0.5;
    return 0.25 - 2 * (s * s + t * t);
  }
};

PetscErrorCode function(DMDALocalInfo* info, double** x, double** f, void* /*context*/) {
  const Grid grid{info->mx};
  const auto at = [&](PetscInt i, PetscInt j) { return grid.is_edge(i, j) ? 0 : x[j][i]; };
  for (PetscInt j = 0; j < grid.points; ++j) {
    for (PetscInt i = 0; i < grid.points; ++i) {
      f[j][i] = grid.is_edge(i, j) ? 4 * x[j][i]
                                   : 4 * x[j][i] - at(i - 1, j) - at(i + 1, j) - at(i, j - 1) -
                                         at(i, j + 1) + grid.area;
    }
  }
  return 0;
}

/// The matrix is constant, so it is written once for each grid, straight into its storage.
PetscErrorCode jacobian(DMDALocalInfo* info, double** /*x*/, Mat /*same*/, Mat m, void* context) {
  const Grid grid{info->mx};
  if (std::exchange(*static_cast<PetscInt*>(context), grid.points) == grid.points) return 0;
  const PetscInt *starts = nullptr, *columns = nullptr;
  PetscInt rows = 0;
  PetscBool done = PETSC_FALSE;
  double* values = nullptr;
  PetscCall(MatGetRowIJ(m, 0, PETSC_FALSE, PETSC_FALSE, &rows, &starts, &columns, &done));
  PetscCall(MatSeqAIJGetArray(m, &values));
  for (PetscInt j = 0, row = 0; j < grid.points; ++j) {
    for (PetscInt i = 0; i < grid.points; ++i, ++row) {
      for (PetscInt p = starts[row]; p < starts[row + 1]; ++p) {
        const PetscInt step = columns[p] - row, along = std::abs(step) == 1 ? step : 0;
        const PetscInt across = along != 0 ? 0 : step > 0 ? 1 : -1;
        const bool couples = !grid.is_edge(i, j) && !grid.is_edge(i + along, j + across);
        values[p] = step == 0 ? 4 : couples ? -1 : 0;
      }
    }
  }
  PetscCall(MatSeqAIJRestoreArray(m, &values));
  PetscCall(MatRestoreRowIJ(m, 0, PETSC_FALSE, PETSC_FALSE, &rows, &starts, &columns, &done));
  PetscCall(MatAssemblyBegin(m, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(m, MAT_FINAL_ASSEMBLY);
}

PetscErrorCode bounds(SNES /*snes*/, Vec lower, Vec upper) {
  PetscInt n = 0;
  double* values = nullptr;
  PetscCall(VecGetSize(lower, &n));
  const Grid grid{PetscInt(std::lround(std::sqrt(n)))};
  PetscCall(VecGetArray(lower, &values));
  for (PetscInt j = 0; j < grid.points; ++j) {
    for (PetscInt i = 0; i < grid.points; ++i) values[j * grid.points + i] = grid.obstacle(i, j);
  }
  PetscCall(VecRestoreArray(lower, &values));
  return VecSet(upper, PETSC_INFINITY);
}

/// The common test on the finest grid. The others only give a start, and stop by `-snes_rtol`.
PetscErrorCode stop_test(SNES snes, PetscInt iteration, PetscReal size, PetscReal step,
                         PetscReal norm, SNESConvergedReason* reason, void* context) {
  const Grid& finest = *static_cast<Grid*>(context);
  Vec x = nullptr, f = nullptr;
  PetscInt n = 0;
  PetscCall(SNESGetSolution(snes, &x));
  PetscCall(VecGetSize(x, &n));
  if (n < finest.points * finest.points)
    return SNESConvergedDefault(snes, iteration, size, step, norm, reason, nullptr);
  PetscCall(SNESGetFunction(snes, &f, nullptr, nullptr));
  const double *at = nullptr, *values = nullptr;
  PetscCall(VecGetArrayRead(x, &at));
  PetscCall(VecGetArrayRead(f, &values));
  double worst = 0;
  for (PetscInt j = 0, row = 0; j < finest.points; ++j) {
    for (PetscInt i = 0; i < finest.points; ++i, ++row) {
      const double gap = at[row] - finest.obstacle(i, j);
      worst = std::max(worst, std::abs(std::min(gap, values[row] / finest.area)));
    }
  }
  *reason = worst <= tolerance ? SNES_CONVERGED_FNORM_ABS : SNES_CONVERGED_ITERATING;
  PetscCall(VecRestoreArrayRead(f, &values));
  return VecRestoreArrayRead(x, &at);
}

}  // namespace

Trial sequenced_trial(const PeerCase& problem, const std::string& options) {
  const auto side = PetscInt(std::lround(std::sqrt(double(problem.size()))));
  set_petsc_options(options);
  PetscInt refinements = 0;
  PetscOptionsGetInt(nullptr, nullptr, "-snes_grid_sequence", &refinements, nullptr);
  if ((side + 1) % (1 << refinements) != 0)
    throw std::invalid_argument("the grid cannot be halved so often");
  return [side, coarsest = ((side + 1) >> refinements) + 1](Vector& x) {
    Grid finest{side + 2};
    PetscInt assembled = 0;
    DM grid = nullptr;
    SNES snes = nullptr;
    Vec start = nullptr, solution = nullptr;
    DMDACreate2d(PETSC_COMM_SELF, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR, coarsest,
                 coarsest, 1, 1, 1, 1, nullptr, nullptr, &grid);
    DMSetUp(grid);
    DMDASNESSetFunctionLocal(grid, INSERT_VALUES, reinterpret_cast<DMDASNESFunction>(function),
                             nullptr);
    DMDASNESSetJacobianLocal(grid, reinterpret_cast<DMDASNESJacobian>(jacobian), &assembled);
    SNESCreate(PETSC_COMM_SELF, &snes);
    SNESSetDM(snes, grid);
    SNESSetFromOptions(snes);
    SNESVISetComputeVariableBounds(snes, bounds);
    SNESSetConvergenceTest(snes, stop_test, &finest, nullptr);
    DMCreateGlobalVector(grid, &start);
    VecSet(start, 0);
    SNESSolve(snes, nullptr, start);
    SNESGetSolution(snes, &solution);
    const double* values = nullptr;
    PetscInt n = 0;
    VecGetSize(solution, &n);
    VecGetArrayRead(solution, &values);
    for (PetscInt j = 1; j <= side && n == finest.points * finest.points; ++j) {
      for (PetscInt i = 1; i <= side; ++i)
        x[(j - 1) * side + i - 1] = values[j * finest.points + i] - finest.obstacle(i, j);
    }
    VecRestoreArrayRead(solution, &values);
    VecDestroy(&start);
    SNESDestroy(&snes);
    DMDestroy(&grid);
  };
}

}  // namespace lqp::bench
