// lqp as a SNES type.
#pragma once

#include <petsc/private/snesimpl.h>
#include <petscdm.h>

#include <lqp/petsc/solve.hpp>

namespace lqp::petsc {
namespace detail {

/// One SNESSolve. PETSc's convergence test decides, on the 2-norm of the natural residual.
class SnesSolve {
 public:
  explicit SnesSolve(SNES snes)
      : snes_(snes),
        team_(snes->vec_sol),
        x_(like(snes->vec_sol)),
        f_(like(snes->vec_sol)),
        lower_(bound_of(snes->xl, -infinity)),
        upper_(bound_of(snes->xu, infinity)) {}

  template <class MethodType>
  void operator()(const MethodType& method) {
    snes_->reason = SNES_CONVERGED_ITERATING;
    DistributedFunction function{[this](ConstVectorRef x, VectorRef f) { evaluate(x, f); }};
    add_jacobian(function);
    const Options options{
        .tolerance = 0,
        .max_iterations = snes_->max_its,
        .observer = [this](const Progress& progress) { return observe(progress); }};
    const Result result = run(function, team_, lower_, upper_, snes_->vec_sol, method, options);
    if (function.system) snes_->linear_its = PetscInt(function.system->linear_iterations);
    if (snes_->reason != SNES_CONVERGED_ITERATING) return;
    set_local_part(snes_->vec_sol, result.x);
    set_local_part(snes_->vec_func, result.f);
    check(PetscInfo(snes_, "%s\n", result.message.c_str()));
    snes_->reason = result.solved()                            ? SNES_CONVERGED_FNORM_ABS
                    : result.status == Status::iteration_limit ? SNES_DIVERGED_MAX_IT
                    : result.status != Status::not_finite      ? SNES_DIVERGED_LOCAL_MIN
                    : left_domain_                             ? SNES_DIVERGED_FUNCTION_DOMAIN
                                                               : SNES_DIVERGED_FNORM_NAN;
  }

 private:
  void evaluate(ConstVectorRef x, VectorRef f) {
    check(SNESComputeFunction(snes_, Lent(x_, x.data()), Lent(f_, f.data())));
    std::array<double, 1> outside{std::exchange(snes_->domainerror, PETSC_FALSE) ? 1.0 : 0.0};
    team_.combine(outside, 0);
    left_domain_ = outside[0] > 0;
    if (left_domain_) f.setConstant(NAN);
  }

  /// Without a Jacobian whose entries can be read, Newton steps are matrix-free.
  void add_jacobian(DistributedFunction& function) {
    PetscErrorCode (*compute)(SNES, Vec, Mat, Mat, void*) = nullptr;
    check(SNESGetJacobian(snes_, nullptr, nullptr, &compute, nullptr));
    Mat stored = snes_->jacobian_pre;
    if (compute == nullptr || stored == nullptr || stored != snes_->jacobian || !is_stored(stored))
      return;
    const auto update = [this](const Vector& x, Vector& /*diagonal*/) {
      check(SNESComputeJacobian(snes_, Lent(x_, x.data()), snes_->jacobian, snes_->jacobian_pre));
      return true;
    };
    Vector start = local_part(snes_->vec_sol), unused;
    for (Index i = 0; i < start.size(); ++i)
      start[i] = Interval<double>{lower_[i], upper_[i]}.project(start[i]);
    update(start, unused);
    function.laplacian = is_laplacian_like(stored, x_, team_);
    KSP ksp = nullptr;
    check(SNESGetKSP(snes_, &ksp));
    function.system =
        std::make_shared<KspSystem>(stored, x_, team_, update, function.laplacian, ksp);
  }

  bool observe(const Progress& progress) {
    std::array<double, 3> squares{progress.x.squaredNorm(),
                                  (progress.x - local_part(snes_->vec_sol)).squaredNorm(), 0};
    for (Index i = 0; i < progress.x.size(); ++i) {
      squares[2] += std::pow(
          Interval<double>{lower_[i], upper_[i]}.residual(progress.x[i], progress.f[i]), 2);
    }
    team_.combine(squares, 3);
    set_local_part(snes_->vec_sol, progress.x);
    set_local_part(snes_->vec_func, progress.f);
    snes_->iter = PetscInt(progress.iteration);
    snes_->xnorm = std::sqrt(squares[0]);
    snes_->ynorm = progress.iteration > 0 ? std::sqrt(squares[1]) : 0;
    snes_->norm = std::sqrt(squares[2]);
    check(SNESLogConvergenceHistory(snes_, snes_->norm, 0));
    check(SNESMonitor(snes_, snes_->iter, snes_->norm));
    check(snes_->ops->converged(snes_, snes_->iter, snes_->xnorm, snes_->ynorm, snes_->norm,
                                &snes_->reason, snes_->cnvP));
    if (snes_->reason != SNES_CONVERGED_ITERATING) return false;
    if (snes_->ops->update != nullptr) check(snes_->ops->update(snes_, snes_->iter));
    return true;
  }

  SNES snes_;
  MpiTeam team_;
  OwnedVec x_, f_;
  Bound<> lower_, upper_;
  bool left_domain_ = false;
};

inline PetscErrorCode snes_set_bounds(SNES snes, Vec lower, Vec upper) {
  for (const auto& [kept, given] : {std::pair{&snes->xl, lower}, {&snes->xu, upper}}) {
    if (given != nullptr) PetscCall(PetscObjectReference(reinterpret_cast<PetscObject>(given)));
    PetscCall(VecDestroy(kept));
    *kept = given;
  }
  return 0;
}

inline PetscErrorCode snes_set_bounds_routine(SNES snes,
                                              PetscErrorCode (*routine)(SNES, Vec, Vec)) {
  snes->ops->computevariablebounds = routine;
  return 0;
}

inline PetscErrorCode snes_set_up(SNES snes) {
  PetscErrorCode (*jacobian)(SNES, Vec, Mat, Mat, void*) = nullptr;
  PetscCall(SNESGetJacobian(snes, nullptr, nullptr, &jacobian, nullptr));
  PetscBool from_dm = PETSC_FALSE, shell = PETSC_FALSE;
  PetscCall(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(snes->dm), DMSHELL, &shell));
  if (snes->jacobian != nullptr || snes->mf || (jacobian != nullptr && !shell))
    PetscCall(SNESSetUpMatrices(snes));
  PetscCall(DMHasVariableBounds(snes->dm, &from_dm));
  if (snes->usersetbounds || (!from_dm && snes->ops->computevariablebounds == nullptr)) return 0;
  if (snes->xl == nullptr) PetscCall(VecDuplicate(snes->vec_func, &snes->xl));
  if (snes->xu == nullptr) PetscCall(VecDuplicate(snes->vec_func, &snes->xu));
  if (snes->ops->computevariablebounds != nullptr)
    return snes->ops->computevariablebounds(snes, snes->xl, snes->xu);
  return DMComputeVariableBounds(snes->dm, snes->xl, snes->xu);
}

template <class MethodType>
PetscErrorCode snes_solve(SNES snes) {
  try {
    SnesSolve{snes}(MethodType{});
  } catch (const Failure& failure) {
    return failure.code;
  } catch (const std::exception& error) {
    SETERRQ(PetscObjectComm(reinterpret_cast<PetscObject>(snes)), PETSC_ERR_ARG_WRONG, "%s",
            error.what());
  }
  return 0;
}

template <class MethodType>
PetscErrorCode snes_create(SNES snes) {
  snes->ops->setup = snes_set_up;
  snes->ops->solve = snes_solve<MethodType>;
  snes->ops->reset = [](SNES self) { return snes_set_bounds(self, nullptr, nullptr); };
  snes->ops->destroy = [](SNES self) {
    PetscCall(PetscObjectComposeFunction(reinterpret_cast<PetscObject>(self),
                                         "SNESVISetVariableBounds_C", nullptr));
    return PetscObjectComposeFunction(reinterpret_cast<PetscObject>(self),
                                      "SNESVISetComputeVariableBounds_C", nullptr);
  };
  snes->usesksp = PETSC_TRUE;
  snes->usesnpc = PETSC_FALSE;
  snes->alwayscomputesfinalresidual = PETSC_TRUE;
  // Steps may be many, short and not monotone, as in PETSc's own first-order types.
  snes->divtol = -1;
  if (!snes->tolerancesset) {
    snes->max_its = 10'000;
    snes->max_funcs = 100'000;
    snes->stol = 0;
  }
  PetscCall(PetscObjectComposeFunction(reinterpret_cast<PetscObject>(snes),
                                       "SNESVISetVariableBounds_C", snes_set_bounds));
  return PetscObjectComposeFunction(reinterpret_cast<PetscObject>(snes),
                                    "SNESVISetComputeVariableBounds_C", snes_set_bounds_routine);
}

}  // namespace detail

/// Call it after PetscInitialize; `-snes_type lqp` then runs the method.
template <SolutionMethod MethodType = methods::Auto>
PetscErrorCode register_snes(const char* name = "lqp") {
  return SNESRegister(name, detail::snes_create<MethodType>);
}

}  // namespace lqp::petsc
