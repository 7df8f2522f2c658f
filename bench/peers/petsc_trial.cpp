#include <petscsnes.h>

#include <memory>

#include "peers/case.hpp"

namespace lqp::bench {
namespace {

/// Lives until the program ends.
struct PetscData {
  const PeerCase& problem;
  Mat m = nullptr, jacobian = nullptr;
  Vec x = nullptr, f = nullptr, q = nullptr, lower = nullptr, upper = nullptr;
};

Vec to_petsc(const Vector& values) {
  Vec vec = nullptr;
  VecCreateSeq(PETSC_COMM_SELF, PetscInt(values.size()), &vec);
  double* array = nullptr;
  VecGetArray(vec, &array);
  for (Index i = 0; i < values.size(); ++i)
    array[i] = std::clamp<double>(values[i], PETSC_NINFINITY, PETSC_INFINITY);
  VecRestoreArray(vec, &array);
  return vec;
}

Mat petsc_matrix(const PeerCase& problem) {
  const auto n = PetscInt(problem.size());
  Mat m = nullptr;
  if (problem.is_dense()) {
    MatCreateSeqDense(PETSC_COMM_SELF, n, n, const_cast<double*>(problem.dense.data()), &m);
  } else {
    // PETSc's factorisations need every diagonal entry to be stored.
    auto full = problem.sparse;
    full.setIdentity();
    full = problem.sparse + 0 * full;
    MatCreate(PETSC_COMM_SELF, &m);
    MatSetSizes(m, n, n, n, n);
    MatSetType(m, MATSEQAIJ);
    MatSeqAIJSetPreallocationCSR(m, full.outerIndexPtr(), full.innerIndexPtr(), full.valuePtr());
  }
  MatAssemblyBegin(m, MAT_FINAL_ASSEMBLY);
  MatAssemblyEnd(m, MAT_FINAL_ASSEMBLY);
  return m;
}

PetscErrorCode petsc_function(SNES /*snes*/, Vec x, Vec f, void* context) {
  const auto& data = *static_cast<PetscData*>(context);
  MatMultAdd(data.m, x, data.q, f);
  const double* at = nullptr;
  double* values = nullptr;
  VecGetArrayRead(x, &at);
  VecGetArray(f, &values);
  for (Index i = 0; i < data.problem.d.size(); ++i)
    values[i] += data.problem.d[i] * std::atan(at[i]);
  VecRestoreArray(f, &values);
  return VecRestoreArrayRead(x, &at);
}

/// Only the diagonal changes, and only that is written; `vinewtonssls` overwrites its Jacobian,
/// and so needs all of it again.
PetscErrorCode petsc_jacobian(SNES snes, Vec x, Mat jacobian, Mat /*same*/, void* context) {
  const auto& data = *static_cast<PetscData*>(context);
  PetscBool overwrites = PETSC_FALSE;
  PetscObjectTypeCompare(reinterpret_cast<PetscObject>(snes), SNESVINEWTONSSLS, &overwrites);
  if (overwrites) MatCopy(data.m, jacobian, SAME_NONZERO_PATTERN);
  if (data.problem.d.size() == 0) return 0;
  const double* at = nullptr;
  double* values = nullptr;
  VecGetArrayRead(x, &at);
  MatDenseGetArray(jacobian, &values);
  const Index n = data.problem.size();
  for (Index i = 0; i < n; ++i)
    values[i * n + i] = data.problem.dense(i, i) + data.problem.d[i] / (1 + at[i] * at[i]);
  MatDenseRestoreArray(jacobian, &values);
  return VecRestoreArrayRead(x, &at);
}

PetscErrorCode petsc_stop_test(SNES snes, PetscInt /*iteration*/, PetscReal /*x*/,
                               PetscReal /*step*/, PetscReal /*f*/, SNESConvergedReason* reason,
                               void* context) {
  const auto& data = *static_cast<PetscData*>(context);
  Vec f = nullptr;
  SNESGetFunction(snes, &f, nullptr, nullptr);
  const double *at = nullptr, *values = nullptr;
  VecGetArrayRead(data.x, &at);
  VecGetArrayRead(f, &values);
  *reason = data.problem.residual(at, values) <= tolerance ? SNES_CONVERGED_FNORM_ABS
                                                           : SNES_CONVERGED_ITERATING;
  VecRestoreArrayRead(f, &values);
  return VecRestoreArrayRead(data.x, &at);
}

}  // namespace

void set_petsc_options(const std::string& options) {
  if (!PetscInitializeCalled) {
    PetscInitializeNoArguments();
    std::atexit([] { PetscFinalize(); });
  }
  PetscOptionsClear(nullptr);
  PetscOptionsInsertString(
      nullptr,
      ("-snes_type vinewtonrsls -snes_max_it 2000 -snes_max_funcs 100000 -snes_stol 0 " + options)
          .c_str());
}

Trial petsc_trial(const PeerCase& problem, const std::string& options) {
  set_petsc_options(options);
  const auto data = std::make_shared<PetscData>(PetscData{problem, petsc_matrix(problem)});
  MatDuplicate(data->m, MAT_COPY_VALUES, &data->jacobian);
  data->x = to_petsc(problem.start);
  data->f = to_petsc(problem.start);
  data->q = to_petsc(problem.q);
  data->lower = to_petsc(problem.lower);
  data->upper = to_petsc(problem.upper);
  return [data](Vector& x) {
    x = data->problem.start;
    VecPlaceArray(data->x, x.data());
    SNES snes = nullptr;
    SNESCreate(PETSC_COMM_SELF, &snes);
    SNESSetFunction(snes, data->f, petsc_function, data.get());
    SNESSetJacobian(snes, data->jacobian, data->jacobian, petsc_jacobian, data.get());
    SNESSetFromOptions(snes);
    SNESVISetVariableBounds(snes, data->lower, data->upper);
    SNESSetConvergenceTest(snes, petsc_stop_test, data.get(), nullptr);
    SNESSolve(snes, nullptr, data->x);
    SNESDestroy(&snes);
    VecResetArray(data->x);
  };
}

}  // namespace lqp::bench
