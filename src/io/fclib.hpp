#pragma once

#include <string>

#include "io/layout.hpp"
#include "io/matrix.hpp"
#include "io/source.hpp"

namespace lqp::io {

inline bool is_hdf5(std::string_view bytes) { return bytes.starts_with("\x89HDF"); }

/// A contact problem in FCLIB's format, local or global.
ProblemData parse_fclib(Source source);

/// A mass matrix is never triangular, but LMGC90 stores only one triangle of it.
inline Matrix whole_mass(std::string_view name, const Matrix& stored) {
  return is_triangular(stored) ? mirrored(name, stored) : stored;
}

/// Why contacts with this many unknowns are refused.
inline std::string unsupported_dimension(int dimension) {
  return "each contact has " + std::to_string(dimension) + " unknowns, but must have 2 or 3" +
         (dimension == 5 ? "; lqp does not solve rolling friction" : "");
}

}  // namespace lqp::io
