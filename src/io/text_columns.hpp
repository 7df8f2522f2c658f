// Takes columns of text out of a table, where they are not just its first column.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/matrix.hpp"
#include "io/source.hpp"

namespace lqp::io {

struct PartedTable {
  /// The table without those columns. Each line keeps its number.
  std::string text;
  /// For each column of `text`, its index in the file.
  std::vector<std::size_t> places;
  /// The columns taken out, from the first line with a number on.
  std::vector<Labels> taken;
};

/// Nothing if the table has no such column.
std::optional<PartedTable> part_text_columns(Source source);

}  // namespace lqp::io
