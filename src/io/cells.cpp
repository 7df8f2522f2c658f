#include "io/cells.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "io/number.hpp"

namespace lqp::io {
namespace {

// Takes a cell that is wholly inside quotes off the front of `line`.
std::optional<Cell> take_quoted_cell(std::string_view& line, char separator) {
  if (!line.starts_with('"') && !line.starts_with('\'')) return std::nullopt;
  const char mark = line.front();
  std::size_t close = line.find(mark, 1);
  while (close < line.size() - 1 && line[close + 1] == mark) close = line.find(mark, close + 2);
  if (close == std::string_view::npos) return std::nullopt;
  std::size_t end = close + 1;
  while (end < line.size() && is_blank(line[end]) && line[end] != separator) ++end;
  const bool separated =
      end == line.size() || line[end] == separator || (separator == ' ' && end > close + 1);
  if (!separated) return std::nullopt;
  const Cell cell{trim(line.substr(1, close - 1)), true};
  line.remove_prefix(end);
  return cell;
}

Cell take_cell(std::string_view& line, char separator) {
  while (!line.empty() && is_blank(line.front()) && (separator != '\t' || line.front() == ' ')) {
    line.remove_prefix(1);
  }
  if (const std::optional<Cell> cell = take_quoted_cell(line, separator)) return *cell;
  if (separator == ' ') return {take_word(line)};
  const std::string_view text = line.substr(0, line.find(separator));
  line.remove_prefix(text.size());
  return {trim(text)};
}

bool has_outside_quotes(std::string_view line, char wanted) {
  bool quoted = false;
  for (const char c : line) {
    if (c == '"') quoted = !quoted;
    if (c == wanted && !quoted) return true;
  }
  return false;
}

bool marks_missing_value(std::string_view cell) {
  constexpr auto marks = std::to_array<std::string_view>(
      {"nan", "-nan", "+nan", "nan(ind)", "-nan(ind)", "na", "n/a", "n.a.", "<na>", "null", "none",
       "nil", "missing", "true", "false"});
  return (cell.starts_with('#') && cell.size() > 1 && !is_blank(cell[1])) ||
         std::ranges::any_of(marks, [&](auto mark) { return equals_in_any_case(cell, mark); });
}

// "O.5" and "l.0", but not "l1" or "e2".
bool has_letters_for_digits(std::string_view cell) {
  return cell.find_first_not_of("0123456789.,+-eEOolI") == std::string_view::npos &&
         (cell.find_first_of(".,") != std::string_view::npos || cell.starts_with('O'));
}

// As pandas writes days, times, months and quarters: "2020-01-31", "2020-01", "2020Q1".
bool is_date(std::string_view cell) {
  const auto starts_like = [&](std::string_view pattern) {
    return std::ranges::equal(cell.substr(0, pattern.size()), pattern,
                              [](char c, char p) { return p == '0' ? is_digit(c) : c == p; });
  };
  return (cell.size() == 10 && starts_like("0000-00-00")) || starts_like("0000-00-00T00:") ||
         (starts_like("0000-00-00 00:") &&
          cell.find_first_of(" \t", 11) == std::string_view::npos) ||
         (cell.size() == 7 && starts_like("0000-00")) ||
         (cell.size() == 6 && starts_like("0000Q0"));
}

}  // namespace

void split_cells(std::string_view line, char separator, std::vector<Cell>& cells,
                 std::size_t most) {
  cells.clear();
  while (!line.empty() && cells.size() < most) {
    cells.push_back(take_cell(line, separator));
    if (separator != ' ' && !line.empty()) line.remove_prefix(1);
  }
  while (!cells.empty() && cells.back().text.empty() && !cells.back().quoted) cells.pop_back();
}

char guess_separator(std::string_view line) {
  for (const char separator : {';', '|'}) {
    if (has_outside_quotes(line, separator)) return separator;
  }
  std::vector<Cell> cells;
  for (const char separator : {'\t', ','}) {
    if (!has_outside_quotes(separator == '\t' ? trim(line) : line, separator)) continue;
    split_cells(line, separator, cells);
    const auto holds_other_separator = [](const Cell& cell) {
      return !cell.quoted &&
             (cell.text.ends_with(',') || cell.text.starts_with(',') ||
              (cell.text.find_first_of(" \t") != std::string_view::npos && !is_name(cell.text)));
    };
    if (std::ranges::none_of(cells, holds_other_separator)) return separator;
  }
  // A comma beside a blank is no decimal comma.
  return line.find(", ") != std::string_view::npos ? ',' : ' ';
}

std::optional<double> parse_with_decimal_comma(std::string_view text, Infinite infinite) {
  std::array<char, 128> copy{};
  if (text.size() > copy.size()) return std::nullopt;
  std::ranges::replace_copy(text, copy.begin(), ',', '.');
  return parse_entry({copy.data(), text.size()}, infinite);
}

bool is_number_cell(const Cell& cell) {
  return parse_number(cell.text) || parse_with_decimal_comma(cell.text, Infinite::allowed);
}

bool next_table_line(Lines& lines) {
  while (lines.next()) {
    const std::string_view line = trim(lines.text());
    // A lone "" is how pandas writes a missing value in a single column.
    if (line.find_first_not_of(",;\" \t") != std::string_view::npos || line == "\"\"") return true;
  }
  return false;
}

void refuse_totals(const Lines& lines, std::string_view label) {
  if (equals_in_any_case(label, "total") || equals_in_any_case(label, "sum"))
    lines.fail(quote(label) + " looks like a row of totals; remove or rename it");
}

bool is_name(std::string_view cell) {
  if (cell.starts_with('-') || cell.starts_with('+')) return false;
  if (is_date(cell)) return true;
  for (const char c : cell) {
    if (is_digit(c)) return false;
    // The UTF-8 blocks with these first bytes hold signs, not letters.
    if (c == '\xc2' || c == '\xe2' || c == '\xef') return false;
    if ((to_lower(c) >= 'a' && to_lower(c) <= 'z') || static_cast<unsigned char>(c) >= 0xc0) {
      return !parse_number(cell) && !marks_missing_value(cell) && !has_letters_for_digits(cell);
    }
  }
  return false;
}

bool is_spoilt_number(std::string_view cell) {
  if (marks_missing_value(cell)) return true;
  if (parse_number(cell) || std::ranges::none_of(cell, is_digit) || is_name(cell)) return false;
  if (cell.ends_with('%')) return parse_number(trim(cell.substr(0, cell.size() - 1))).has_value();
  // Versions, dates and spans such as 1.2.3 and 18-25 are not meant as numbers.
  return cell.find_first_not_of("0123456789.,eEOolI", 1) == std::string_view::npos &&
         (std::ranges::count(cell, '.') < 2 || cell.find("..") != std::string_view::npos);
}

bool is_decorated_number(std::string_view cell) {
  const auto is_letter = [](char c) { return to_lower(c) >= 'a' && to_lower(c) <= 'z'; };
  return (std::ranges::any_of(cell, is_digit) || cell.find("\xef\xbc") != std::string_view::npos) &&
         std::ranges::none_of(cell, is_letter) && !is_name(cell);
}

}  // namespace lqp::io
