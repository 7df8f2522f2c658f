#pragma once

#include "io/matrix.hpp"
#include "io/siconos_words.hpp"

namespace lqp::io {

/// The first word of a matrix in sparse storage, after the number that gives its form.
inline bool is_csparse_banner(std::string_view word) {
  return word == "CSparse" || word == "CXSparse";
}

/// A matrix of this shape, from its storage kind on. Only storage 0 gives a dense one.
Matrix read_siconos_matrix(SiconosWords& words, int rows, int columns);

}  // namespace lqp::io
