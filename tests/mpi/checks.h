// A user's checks of the line search, and a monitor that compares the update with the iterates.
#pragma once

#include <petscsnes.h>

typedef struct {
  /// The checks cut each entry of a step to this size.
  PetscReal cap;
  /// Whether the postcheck changes the direction, and not the new point.
  PetscBool by_direction;
  PetscInt calls;
  /// The largest entry of any step, and of the error of any update.
  PetscReal longest, mismatch;
  Vec last;
} Watch;

static PetscErrorCode cut(Vec direction, PetscReal cap) {
  PetscScalar* y = NULL;
  PetscInt size = 0;
  PetscCall(VecGetLocalSize(direction, &size));
  PetscCall(VecGetArray(direction, &y));
  for (PetscInt i = 0; i < size; ++i) y[i] = PetscClipInterval(y[i], -cap, cap);
  return VecRestoreArray(direction, &y);
}

static PetscErrorCode precheck(SNESLineSearch search, Vec x, Vec y, PetscBool* changed,
                               void* context) {
  (void)search, (void)x;
  Watch* watch = context;
  ++watch->calls;
  *changed = PETSC_TRUE;
  return cut(y, watch->cap);
}

static PetscErrorCode postcheck(SNESLineSearch search, Vec x, Vec y, Vec w, PetscBool* changed_y,
                                PetscBool* changed_w, void* context) {
  (void)search;
  Watch* watch = context;
  ++watch->calls;
  *changed_y = watch->by_direction;
  *changed_w = watch->by_direction ? PETSC_FALSE : PETSC_TRUE;
  PetscCall(cut(y, watch->cap));
  if (*changed_w) PetscCall(VecWAXPY(w, -1, y, x));
  return 0;
}

static PetscErrorCode compare_update(SNES snes, PetscInt step, PetscReal norm, void* context) {
  (void)norm;
  Watch* watch = context;
  Vec x = NULL, update = NULL;
  PetscReal length = 0, error = 0;
  PetscCall(SNESGetSolution(snes, &x));
  PetscCall(SNESGetSolutionUpdate(snes, &update));
  if (step > 0) {
    PetscCall(VecAXPY(watch->last, -1, x));
    PetscCall(VecNorm(watch->last, NORM_INFINITY, &length));
    PetscCall(VecAXPY(watch->last, -1, update));
    PetscCall(VecNorm(watch->last, NORM_INFINITY, &error));
  }
  watch->longest = PetscMax(watch->longest, length);
  watch->mismatch = PetscMax(watch->mismatch, error);
  return VecCopy(x, watch->last);
}

static PetscErrorCode start_watch(Watch* watch, SNES snes, Vec u) {
  PetscBool before = PETSC_FALSE, after = PETSC_FALSE;
  SNESLineSearch search = NULL;
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-precheck", &watch->cap, &before));
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-postcheck", &watch->cap, &after));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-by_direction", &watch->by_direction));
  if (before || after) PetscCall(SNESGetLineSearch(snes, &search));
  if (before) PetscCall(SNESLineSearchSetPreCheck(search, precheck, watch));
  if (after) PetscCall(SNESLineSearchSetPostCheck(search, postcheck, watch));
  PetscCall(VecDuplicate(u, &watch->last));
  return SNESMonitorSet(snes, compare_update, watch, NULL);
}

static PetscErrorCode end_watch(Watch* watch, SNES snes) {
  Vec update = NULL;
  PetscReal last = 0;
  PetscCall(SNESGetSolutionUpdate(snes, &update));
  PetscCall(VecNorm(update, NORM_INFINITY, &last));
  PetscCall(VecDestroy(&watch->last));
  return PetscPrintf(PETSC_COMM_WORLD, "watch %d %g %g %g\n", (int)watch->calls, watch->longest,
                     watch->mismatch, last);
}
