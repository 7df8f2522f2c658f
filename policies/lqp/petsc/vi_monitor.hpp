// -snes_vi_monitor, which PETSc keeps private to its own types.
#pragma once

#include <petsc/private/snesimpl.h>

#include <lqp/petsc/team.hpp>
#include <lqp/problem.hpp>

namespace lqp::petsc::detail {

inline bool wants_vi_monitor(SNES snes) {
  PetscBool wanted = PETSC_FALSE;
  check(PetscOptionsGetBool(as_object(snes)->options, as_object(snes)->prefix, "-snes_vi_monitor",
                            &wanted, nullptr));
  return wanted == PETSC_TRUE;
}

/// For each side: how many unknowns F presses against their bound, and how many touch it.
inline void print_active_bounds(SNES snes, MpiTeam& team, const Bound<>& lower,
                                const Bound<>& upper) {
  constexpr double touching = 1e-8;
  const Vector x = local_part(snes->vec_sol), f = local_part(snes->vec_func);
  std::array<double, 4> counts{};
  for (Index i = 0; i < x.size(); ++i) {
    const bool below = x[i] - lower[i] <= touching;
    if (!below && upper[i] - x[i] > touching) continue;
    counts[below ? 0 : 2] += below ? f[i] > 0 : f[i] <= 0;
    counts[below ? 1 : 3] += 1;
  }
  team.combine(counts, counts.size());
  const std::string line =
      text("Active lower constraints ", Index(counts[0]), "/", Index(counts[1]),
           " upper constraints ", Index(counts[2]), "/", Index(counts[3]));
  check(PetscPrintf(team.comm(), "%3d SNES VI Function norm %g %s\n", int(snes->iter), snes->norm,
                    line.c_str()));
}

}  // namespace lqp::petsc::detail
