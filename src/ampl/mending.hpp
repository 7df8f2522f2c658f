// Harmless text that the library would take for damage.
#pragma once

#include <algorithm>
#include <string>

#include "io/source.hpp"

namespace lqp::ampl {

/// Whether the line opens a Jacobian row, a gradient or a suffix that has no entries, as "J1 0".
inline bool opens_empty_segment(std::string_view line) {
  if (line.empty() || (line[0] != 'J' && line[0] != 'G' && line[0] != 'S')) return false;
  line = line.substr(1, line.find_first_of("#\r") - 1);
  const std::string_view index = io::take_word(line);
  return std::ranges::all_of(index, io::is_digit) && io::take_word(line) == "0";
}

/// JuMP writes empty segments. Each becomes an empty list of dual starts, so that the lines keep
/// their numbers. False if the text has none.
inline bool blank_empty_segments(std::string& text) {
  bool found = false;
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = io::take_line(rest);
    if (!opens_empty_segment(line)) continue;
    std::string blank = "d0";
    blank.resize(line.size(), ' ');
    std::ranges::copy(blank, text.begin() + (line.data() - text.data()));
    found = true;
  }
  return found;
}

/// An editor may leave blank lines at the end. False if there are none.
inline bool drop_blank_end(std::string& text) {
  const std::size_t line_end = text.find('\n', text.find_last_not_of(" \t\r\n"));
  if (line_end == std::string::npos || line_end + 1 == text.size()) return false;
  text.resize(line_end + 1);
  return true;
}

}  // namespace lqp::ampl
