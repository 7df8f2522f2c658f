#pragma once

#include <optional>

#include "cli/input.hpp"
#include "mpi/layout.hpp"

namespace lqp::mpi {

/// This rank's rows of F = d·atan(x) + Mx + q, of the box and of the start.
struct Parts {
  Layout layout;
  Rows rows;
  Vector q = {};
  std::optional<Vector> d = {};
  Bound<> lower = 0, upper = infinity;
  Vector start = Vector::Ones(layout.count());
};

/// For a built-in problem or a PETSc matrix, which no rank ever holds whole; else nothing.
std::optional<Parts> make_in_place(const cli::Arguments& arguments);

/// Shares out what the first rank has read; nothing if F has no matrix.
std::optional<Parts> scatter_input(const cli::Input& input);

}  // namespace lqp::mpi
