// PETSc's binary files. Each rank reads and checks its own rows; MatLoad would stop one rank at a
// bad entry and leave the others waiting.
#pragma once

#include <string>

#include "mpi/layout.hpp"

namespace lqp::mpi {

/// All of these are collective.
bool is_binary_matrix(const std::string& path);
bool is_binary_vector(const std::string& path);

std::pair<Layout, Rows> load_binary_matrix(const std::string& path);
Vector load_binary_vector(const std::string& path, const Layout& layout, bool may_be_infinite);

}  // namespace lqp::mpi
