#pragma once

#include "io/matrix.hpp"
#include "io/source.hpp"

namespace lqp::io {

/// An LCP in the text format of Siconos. Block storage gives a sparse matrix.
ProblemData parse_siconos(Source source);

}  // namespace lqp::io
