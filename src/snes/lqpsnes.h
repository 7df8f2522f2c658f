/* lqp as a SNES type, for programs in C. Link with -llqpsnes. */
#ifndef LQPSNES_H
#define LQPSNES_H

#include <petscsnes.h>

/* Call it after PetscInitialize; -snes_type lqp then runs lqp, with -snes_lqp_method if given. */
PETSC_EXTERN PetscErrorCode LqpRegisterSNES(void);

#endif
