#pragma once

#include <lqp/petsc/snes_type.hpp>
#include <lqp/petsc/solve.hpp>

namespace lqp::petsc {
namespace detail {

template <class MethodType>
void solve_snes(SNES snes) {
  SnesSolve{snes}([](auto&&... problem) { return run(MethodType{}, problem...); },
                  [](auto&&... problem) { return run(methods::Newton{}, problem...); });
}

}  // namespace detail

/// Call it after PetscInitialize; `-snes_type lqp` then runs the method.
template <SolutionMethod MethodType = methods::Auto>
PetscErrorCode register_snes(const char* name = "lqp") {
  return SNESRegister(name, detail::snes_create<detail::solve_snes<MethodType>>);
}

/// Ends the running SNESSolve of our type, or else the next one, on all of its processes. A signal
/// handler or another thread may call it, on any one of them.
inline void interrupt_snes() { detail::snes_interrupt = true; }

}  // namespace lqp::petsc
