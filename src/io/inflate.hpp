#pragma once

#include <cstdint>
#include <string>

#include "io/source.hpp"

namespace lqp::io {

inline bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1f\x8b"); }

std::string gunzip(Source source);

std::string inflate_zlib(Source source);

/// The first bytes of a zlib stream; fewer if it ends or is damaged before that.
std::string inflate_start(Source source, unsigned size);

/// A member of a zip archive, held to its stated size and checksum.
std::string unzip_member(Source source, bool deflated, std::uint64_t size, std::uint32_t checksum);

}  // namespace lqp::io
