// PETSc's binary files, of which each rank reads its own rows. Unlike MatLoad, a damaged file gives
// one message, on all ranks together.
#pragma once

#include "cli/input.hpp"
#include "mpi/layout.hpp"

namespace lqp::mpi {

bool is_binary_file(const std::string& path);
std::pair<Layout, Rows> load_binary_matrix(const std::string& path);
Vector load_binary_vector(const std::string& path, const Layout& layout, io::Infinite infinite);

}  // namespace lqp::mpi
