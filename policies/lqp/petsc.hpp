// The umbrella header for PETSc users. Nothing else in the library includes PETSc.
#pragma once

#include <lqp/petsc/snes.hpp>
#include <lqp/petsc/solve.hpp>
