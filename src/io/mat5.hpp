// Checks the elements of a MAT-file of version 5 to 7, where matio would misread them in silence.
#pragma once

#include <ostream>
#include <set>
#include <string>

#include "io/source.hpp"

namespace lqp::io {

/// Copies the file, with its logical sparse matrices in a form that matio reads rightly. Returns
/// the names of the full arrays whose data does not fit their shape.
std::set<std::string> copy_mat5_for_matio(Source source, std::ostream& copy);

}  // namespace lqp::io
