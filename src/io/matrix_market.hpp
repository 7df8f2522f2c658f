#pragma once

#include <string_view>

#include "io/matrix.hpp"
#include "io/read.hpp"
#include "io/source.hpp"

namespace lqp::io {

/// Whether the comments that open this text include a Matrix Market banner.
bool is_matrix_market(std::string_view text);

Matrix parse_matrix_market(Source source, Infinite infinite);

}  // namespace lqp::io
