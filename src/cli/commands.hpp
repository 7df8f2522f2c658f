// Each command returns the exit code, and throws for bad input.
#pragma once

#include "cli/arguments.hpp"

namespace lqp::cli {

inline constexpr int exit_done = 0;
inline constexpr int exit_not_solved = 1;
inline constexpr int exit_bad_input = 2;

int solve_command(const Words& words);
int table_command(const Words& words);
int compare_command(const Words& words);
int list_command(const Words& words);
/// The words are the stub, -AMPL and the options.
int ampl_command(const Words& words);

}  // namespace lqp::cli
