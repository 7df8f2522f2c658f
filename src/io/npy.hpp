#pragma once

#include <string_view>
#include <vector>

#include "io/matrix.hpp"
#include "io/read.hpp"
#include "io/source.hpp"

namespace lqp::io {

inline constexpr std::string_view npy_magic = "\x93NUMPY";

inline bool is_npy(std::string_view bytes) { return bytes.starts_with(npy_magic); }

/// One dimension gives a column, and none a 1 x 1 matrix. If `storage` is the allocation that
/// starts with the source's bytes, 8-byte elements are converted in it and no copy is made.
Matrix parse_npy(Source source, Infinite infinite, std::vector<double> storage = {});

}  // namespace lqp::io
