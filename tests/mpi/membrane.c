// A PETSc user's program: a nonlinear membrane between two obstacles, on a DMDA. After each solve
// it prints the reason, the counts, and the largest natural residual, evaluated afresh.
#include <lqpsnes.h>
#include <petscdmda.h>

#include "checks.h"
#include "ghosted.h"

typedef struct {
  /// F = −Δu + u³ + wind·u·∂u/∂x − load, and u = 0 on the edge.
  PetscReal wind, load;
  /// F is NaN in the last row, or raises a domain error there.
  PetscBool nan, undefined;
  /// The Jacobian raises a domain error on the last rank.
  PetscBool no_derivative;
  /// The step at which the Jacobian is zero, and that at which it is NaN.
  PetscInt singular, spoilt;
} Membrane;

static PetscBool on_edge(const DMDALocalInfo* grid, PetscInt i, PetscInt j) {
  return i == 0 || j == 0 || i == grid->mx - 1 || j == grid->my - 1;
}

static PetscErrorCode force(DMDALocalInfo* grid, void* point, void* values, void* context) {
  PetscScalar **u = point, **f = values;
  const Membrane* data = context;
  const PetscReal h = 1.0 / (grid->mx - 1);
  for (PetscInt j = grid->ys; j < grid->ys + grid->ym; ++j) {
    for (PetscInt i = grid->xs; i < grid->xs + grid->xm; ++i) {
      const PetscScalar c = u[j][i];
      f[j][i] = c;
      if (data->nan && i == grid->mx - 1 && j == grid->my - 1) f[j][i] = NAN;
      if (on_edge(grid, i, j)) continue;
      f[j][i] = 4 * c - u[j][i - 1] - u[j][i + 1] - u[j - 1][i] - u[j + 1][i] +
                h * data->wind * c * (c - u[j][i - 1]) +
                h * h * (c * c * c - data->load * PetscSinReal(7 * i * h));
    }
  }
  if (data->undefined && grid->ys + grid->ym == grid->my) {
    SNES snes = NULL;
    PetscCall(DMGetApplicationContext(grid->da, &snes));
    PetscCall(SNESSetFunctionDomainError(snes));
  }
  return 0;
}

static PetscErrorCode stiffness(DMDALocalInfo* grid, void* point, Mat jacobian, Mat stored,
                                void* context) {
  PetscScalar** u = point;
  const Membrane* data = context;
  const PetscReal h = 1.0 / (grid->mx - 1);
  for (PetscInt j = grid->ys; j < grid->ys + grid->ym; ++j) {
    for (PetscInt i = grid->xs; i < grid->xs + grid->xm; ++i) {
      const MatStencil places[] = {
          {0, j, i, 0}, {0, j, i - 1, 0}, {0, j, i + 1, 0}, {0, j - 1, i, 0}, {0, j + 1, i, 0}};
      PetscScalar values[] = {1, -1, -1, -1, -1};
      if (!on_edge(grid, i, j)) {
        values[0] =
            4 + h * data->wind * (2 * u[j][i] - u[j][i - 1]) + 3 * h * h * u[j][i] * u[j][i];
        values[1] -= h * data->wind * u[j][i];
      }
      PetscCall(MatSetValuesStencil(stored, 1, places, on_edge(grid, i, j) ? 1 : 5, places, values,
                                    INSERT_VALUES));
    }
  }
  PetscCall(MatAssemblyBegin(stored, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(stored, MAT_FINAL_ASSEMBLY));
  SNES snes = NULL;
  PetscInt step = 0;
  PetscCall(DMGetApplicationContext(grid->da, &snes));
  PetscCall(SNESGetIterationNumber(snes, &step));
  if (step == data->singular) PetscCall(MatZeroEntries(stored));
  if (step == data->spoilt) PetscCall(MatShift(stored, NAN));
  if (data->no_derivative && grid->ys + grid->ym == grid->my)
    PetscCall(SNESSetJacobianDomainError(snes));
  PetscCall(MatAssemblyBegin(jacobian, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(jacobian, MAT_FINAL_ASSEMBLY);
}

static PetscErrorCode obstacles(SNES snes, Vec lower, Vec upper) {
  (void)snes;
  PetscCall(VecSet(lower, -0.1));
  return VecSet(upper, 0.2);
}

static PetscErrorCode solve_and_report(SNES snes, Vec u) {
  PetscCall(SNESSolve(snes, NULL, u));
  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
  PetscInt steps = 0, linear_steps = 0, failures = 0;
  PetscCall(SNESGetConvergedReason(snes, &reason));
  PetscCall(SNESGetIterationNumber(snes, &steps));
  PetscCall(SNESGetLinearSolveIterations(snes, &linear_steps));
  PetscCall(SNESGetLinearSolveFailures(snes, &failures));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "failures %d\n", (int)failures));

  Vec x = NULL, r = NULL, lower = NULL, upper = NULL;
  PetscReal residual = 0;
  PetscCall(SNESGetSolution(snes, &x));
  PetscCall(VecDuplicate(x, &r));
  PetscCall(VecDuplicate(x, &lower));
  PetscCall(VecDuplicate(x, &upper));
  PetscCall(obstacles(snes, lower, upper));
  PetscCall(SNESComputeFunction(snes, x, r));
  PetscCall(VecAYPX(r, -1, x));
  PetscCall(VecMedian(lower, r, upper, r));
  PetscCall(VecAXPY(r, -1, x));
  PetscCall(VecNorm(r, NORM_INFINITY, &residual));
  PetscCall(VecDestroy(&r));
  PetscCall(VecDestroy(&lower));
  PetscCall(VecDestroy(&upper));
  return PetscPrintf(PETSC_COMM_WORLD, "result %s %d %d %g\n", SNESConvergedReasons[reason],
                     (int)steps, (int)linear_steps, residual);
}

static PetscBool given(const char* flag) {
  PetscBool found = PETSC_FALSE;
  PetscOptionsHasName(NULL, NULL, flag, &found);
  return found;
}

static PetscErrorCode solve_ghosted(void) {
  Chain chain;
  SNES snes = NULL;
  PetscCall(make_chain(&chain, &snes));
  PetscCall(SNESVISetComputeVariableBounds(snes, obstacles));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(solve_and_report(snes, chain.state));
  PetscCall(SNESDestroy(&snes));
  PetscCall(VecDestroy(&chain.state));
  return VecDestroy(&chain.last);
}

static PetscErrorCode interrupt_on_last_rank(KSP ksp, PetscInt step, PetscReal norm, void* data) {
  (void)ksp, (void)norm, (void)data;
  if (step == 100 && PetscGlobalRank == PetscGlobalSize - 1) LqpInterruptSNES();
  return 0;
}

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  if (!given("-dll_append")) PetscCall(LqpRegisterSNES());
  if (given("-ghosted")) {
    PetscCall(solve_ghosted());
    return PetscFinalize();
  }
  Membrane data = {0, 30, given("-poison"), given("-undefined"), given("-no_derivative"), -1, -1};
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-spoilt", &data.spoilt, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-singular", &data.singular, NULL));
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-wind", &data.wind, NULL));

  DM grid = NULL;
  SNES snes = NULL;
  Vec u = NULL, lower = NULL, upper = NULL;
  PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR,
                         33, 33, PETSC_DECIDE, PETSC_DECIDE, 1, 1, NULL, NULL, &grid));
  PetscCall(DMSetFromOptions(grid));
  PetscCall(DMSetUp(grid));
  PetscCall(DMCreateGlobalVector(grid, &u));
  PetscCall(SNESCreate(PETSC_COMM_WORLD, &snes));
  PetscCall(SNESSetDM(snes, grid));
  PetscCall(DMSetApplicationContext(grid, snes));
  PetscCall(DMDASNESSetFunctionLocal(grid, INSERT_VALUES, force, &data));
  if (!given("-no_jacobian")) PetscCall(DMDASNESSetJacobianLocal(grid, stiffness, &data));
  if (given("-snes_grid_sequence")) {
    PetscCall(SNESVISetComputeVariableBounds(snes, obstacles));
  } else {
    PetscCall(VecDuplicate(u, &lower));
    PetscCall(VecDuplicate(u, &upper));
    PetscCall(obstacles(snes, lower, upper));
    PetscCall(SNESVISetVariableBounds(snes, lower, upper));
  }
  PetscCall(SNESSetFromOptions(snes));
  if (given("-interrupt")) {
    KSP ksp = NULL;
    PetscCall(SNESGetKSP(snes, &ksp));
    PetscCall(KSPMonitorSet(ksp, interrupt_on_last_rank, NULL, NULL));
  }

  Watch watch = {0};
  if (given("-watch")) PetscCall(start_watch(&watch, snes, u));
  PetscCall(solve_and_report(snes, u));
  if (given("-watch")) PetscCall(end_watch(&watch, snes));
  if (given("-again")) {
    data.load *= 1.1;
    PetscCall(solve_and_report(snes, u));
    data.load *= 1.1;
    PetscCall(SNESSetType(snes, SNESVINEWTONRSLS));
    PetscCall(solve_and_report(snes, u));
  }
  PetscCall(VecDestroy(&u));
  PetscCall(VecDestroy(&lower));
  PetscCall(VecDestroy(&upper));
  PetscCall(SNESDestroy(&snes));
  PetscCall(DMDestroy(&grid));
  return PetscFinalize();
}
