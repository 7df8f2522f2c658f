// What lqp-mpi is measured against, on any number of ranks:
//   bench-ranks -side 512 [PETSc's options]   vinewtonrsls on the obstacle problem
//   bench-ranks                               the memory bandwidth of all ranks together
#include <petscsnes.h>

#include <lqp/problems/obstacle.hpp>

#include "measure.hpp"
#include "mpi/layout.hpp"

namespace lqp::bench {
namespace {

using mpi::check;

struct Obstacle {
  mpi::OwnedMat m;
  mpi::OwnedVec q, x;
};

PetscErrorCode obstacle_force(SNES /*snes*/, Vec x, Vec f, void* data) {
  return MatMultAdd(static_cast<Obstacle*>(data)->m, x, static_cast<Obstacle*>(data)->q, f);
}

PetscErrorCode natural_residual_test(SNES snes, PetscInt /*iteration*/, PetscReal /*x*/,
                                     PetscReal /*step*/, PetscReal /*f*/,
                                     SNESConvergedReason* reason, void* data) {
  Vec f = nullptr;
  PetscCall(SNESGetFunction(snes, &f, nullptr, nullptr));
  double residual = petsc::detail::local_part(static_cast<Obstacle*>(data)->x)
                        .cwiseMin(petsc::detail::local_part(f))
                        .lpNorm<Eigen::Infinity>();
  PetscCall(MPI_Allreduce(MPI_IN_PLACE, &residual, 1, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD));
  *reason = residual <= 1e-7 ? SNES_CONVERGED_FNORM_ABS : SNES_CONVERGED_ITERATING;
  return 0;
}

void time_vinewtonrsls(Index side) {
  const problems::ObstacleGrid grid(side);
  const mpi::Layout layout(grid.size());
  mpi::Rows rows;
  Vector q(layout.count());
  for (Index k = 0; k < layout.count(); ++k) {
    grid.row(layout.first() + k, [&](Index j, double value) { rows.add(j, value); });
    rows.end_row();
    q[k] = grid.q(layout.first() + k);
  }
  const auto constant = [&](double value) {
    return layout.make_vec(Vector::Constant(q.size(), value));
  };
  Obstacle data{layout.make_mat(rows), layout.make_vec(q), constant(1)};
  const mpi::OwnedVec f = constant(0), lower = constant(0), upper = constant(PETSC_INFINITY);
  petsc::detail::Handle<SNES, SNESDestroy> snes;
  const double seconds = seconds_for([&] {
    check(SNESCreate(PETSC_COMM_WORLD, snes.reset()));
    check(SNESSetType(snes, SNESVINEWTONRSLS));
    check(SNESSetFunction(snes, f, obstacle_force, &data));
    check(SNESSetJacobian(
        snes, data.m, data.m, [](SNES, Vec, Mat, Mat, void*) { return PetscErrorCode{}; },
        nullptr));
    check(SNESVISetVariableBounds(snes, lower, upper));
    check(SNESSetTolerances(snes, 0, 0, 0, 5000, 100'000));
    check(SNESSetFromOptions(snes));
    check(SNESSetConvergenceTest(snes, natural_residual_test, &data, nullptr));
    check(SNESSolve(snes, nullptr, data.x));
  });
  SNESConvergedReason reason{};
  PetscInt iterations = 0;
  check(SNESGetConvergedReason(snes, &reason));
  check(SNESGetIterationNumber(snes, &iterations));
  check(PetscPrintf(PETSC_COMM_WORLD, "%s: %d iterations, %.3g s\n", SNESConvergedReasons[reason],
                    int(iterations), seconds));
}

void time_memory() {
  const mpi::Layout layout(20'000'000);
  const Vector a = Vector::Ones(layout.count());
  Vector b = a;
  constexpr int rounds = 10;
  MPI_Barrier(PETSC_COMM_WORLD);
  const double seconds = seconds_for([&] {
    for (int round = 0; round < rounds; ++round) b += 0.5 * a;
    MPI_Barrier(PETSC_COMM_WORLD);
  });
  check(PetscPrintf(PETSC_COMM_WORLD, "%.3g GB/s (sum %g)\n",
                    24e-9 * rounds * double(layout.size()) / seconds, b[0]));
}

}  // namespace
}  // namespace lqp::bench

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  PetscInt side = 0;
  PetscCall(PetscOptionsGetInt(nullptr, nullptr, "-side", &side, nullptr));
  side > 0 ? lqp::bench::time_vinewtonrsls(side) : lqp::bench::time_memory();
  return PetscFinalize();
}
