#pragma once

#include <string_view>
#include <vector>

namespace lqp::io {

/// One cell of a table, without its quotes and the blanks around it.
struct Cell {
  std::string_view text;
  bool quoted = false;
};

/// Splits a line into `cells`. The separator ' ' stands for any run of spaces and tabs.
/// Empty cells at the end are left out, unless they are quoted.
void split_cells(std::string_view line, char separator, std::vector<Cell>& cells);

/// The separator that one line suggests.
char guess_separator(std::string_view line);

/// Whether a cell can be a heading or a label. Numbers, mistyped numbers and marks for missing
/// values cannot: skipping them would change the data in silence.
bool is_name(std::string_view cell);

}  // namespace lqp::io
