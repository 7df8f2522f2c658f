#pragma once

#include "io/matrix.hpp"
#include "io/read.hpp"
#include "io/source.hpp"

namespace lqp::io {

/// What the caller is after. It settles whether 0, 1, 2, ... along an edge is data or numbering.
enum class Shape { matrix, vector };

/// Plain text or CSV, with or without a title, a header and columns of text.
Matrix parse_table(Source source, Shape shape, Infinite infinite);

}  // namespace lqp::io
