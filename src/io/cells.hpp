#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "io/read.hpp"
#include "io/source.hpp"

namespace lqp::io {

/// One cell of a table, without its quotes and the blanks around it.
struct Cell {
  std::string_view text;
  bool quoted = false;
};

/// Splits a line into `cells`. The separator ' ' stands for any run of spaces and tabs.
/// Empty cells at the end are left out, unless they are quoted.
void split_cells(std::string_view line, char separator, std::vector<Cell>& cells,
                 std::size_t most = SIZE_MAX);

/// The separator that one line suggests.
char guess_separator(std::string_view line);

/// Moves to the next line with something in a cell. Spreadsheets save an empty row as ",,,".
bool next_table_line(Lines& lines);

std::optional<double> parse_with_decimal_comma(std::string_view text, Infinite infinite);

/// With a decimal point or a decimal comma.
bool is_number_cell(const Cell& cell);

/// Throws a FileError if the label of the current row is "Total" or "Sum".
void refuse_totals(const Lines& lines, std::string_view label);

/// Whether a cell can be a heading or a label. Numbers, mistyped numbers and marks for missing
/// values cannot: skipping them would change the data in silence.
bool is_name(std::string_view cell);

/// A mark for a missing value, or a number with a slip in it: "NaN", "1.O", "5%", "1e999".
bool is_spoilt_number(std::string_view cell);

/// Digits among signs but no letters: "$5", "(5.5)", "5*", or full-width digits.
bool is_decorated_number(std::string_view cell);

}  // namespace lqp::io
