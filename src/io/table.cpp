#include "io/table.hpp"

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "io/cells.hpp"
#include "io/decimal_marks.hpp"
#include "io/error.hpp"
#include "io/labels.hpp"
#include "io/layout.hpp"
#include "io/memory.hpp"
#include "io/number.hpp"
#include "io/text_columns.hpp"

namespace lqp::io {
namespace {

using CellSpan = std::span<const Cell>;

// Each is later compared with each of another edge.
constexpr std::size_t most_label_sets = 8;

bool is_empty_cell(const Cell& cell) { return cell.text.empty(); }
bool is_name_cell(const Cell& cell) { return is_name(cell.text); }

CellSpan without_margin(CellSpan cells) {
  return {std::ranges::find_if_not(cells, is_empty_cell), cells.end()};
}

// Finds the first row of numbers, takes the layout from it, and then holds every line to that
// layout: those above it must be a title or a header, and those below it rows of the same width.
class TableParser {
 public:
  TableParser(Source source, Shape shape, Infinite infinite,
              std::span<const std::size_t> places = {})
      : source_(source), shape_(shape), infinite_(infinite), places_(places), first_row_(source) {}

  Matrix parse() {
    find_first_row();
    row_count_ = 1;
    for (Lines lines = first_row_; next_table_line(lines);) ++row_count_;
    read_preamble();
    settle_numbering();
    Lines lines = first_row_;
    // Bounded by the size of the text, since later rows may fall short of the first.
    const std::size_t room = std::min(row_count_ * columns(), source_.bytes.size() / 2 + 1);
    require_memory(source_.name, static_cast<double>(room * sizeof(double) + source_.bytes.size()));
    values_.reserve(room);
    do {
      read_row(lines);
    } while (next_table_line(lines));
    marks_.check(source_.name, separator_);
    refuse_ambiguous_shape();
    Matrix table = dense_from_rows(static_cast<std::ptrdiff_t>(row_count_),
                                   static_cast<std::ptrdiff_t>(columns()), std::move(values_));
    if (labelled_) table.row_labels.push_back(std::move(row_labels_));
    table.column_labels = read_headers();
    return table;
  }

 private:
  enum class Header { none, names, numbers };

  [[nodiscard]] std::size_t first_column() const { return margin_ + (labelled_ ? 1 : 0); }
  [[nodiscard]] std::size_t columns() const { return width_ - first_column(); }

  // For messages, which count the columns of the file.
  [[nodiscard]] std::string column_text(std::size_t k) const {
    return "column " + std::to_string((k < places_.size() ? places_[k] : k) + 1);
  }

  // The lines above the data that have a cell for each column, with or without a corner.
  std::vector<Labels> read_headers() {
    std::vector<Labels> headers;
    for (Lines lines(source_); next_table_line(lines) && lines.number() < first_row_.number();) {
      const CellSpan cells = split(lines);
      const bool cornerless =
          cells.size() + 1 == width_ && without_margin(cells).size() == columns();
      if (cells.size() != width_ && !cornerless) continue;
      if (headers.size() == most_label_sets) headers.erase(headers.begin());
      Labels& labels = headers.emplace_back();
      for (const Cell& cell : cells.last(columns())) labels.emplace_back(cell.text);
    }
    return headers;
  }

  CellSpan split(const Lines& lines) {
    split_cells(lines.text(), separator_, cells_);
    return cells_;
  }

  // Takes the layout from this line if it is a row of data, with or without typos.
  bool adopt_as_first_row(const Lines& lines) {
    separator_ = guess_separator(lines.text());
    const CellSpan filled = without_margin(split(lines));
    if (std::ranges::none_of(filled, is_number_cell) ||
        std::ranges::any_of(filled.subspan(1), is_name_cell)) {
      return false;
    }
    width_ = cells_.size();
    margin_ = width_ - filled.size();
    labelled_ = is_name_cell(filled.front());
    const bool numbering = counts_up(filled) && (margin_ > 0 || is_blank(lines.text().front()));

    Lines following = lines;
    if (!next_table_line(following)) return true;
    if (labelled_) {
      // One name is a title ("Run 7") or a typo; labels go all the way down.
      const CellSpan next = split(following);
      return next.size() == width_ && is_name_cell(next[margin_]);
    }
    if (!numbering) return true;
    // Numbers under an empty corner are a header if the next row fills that corner.
    const char next_separator = guess_separator(following.text());
    std::vector<Cell> next;
    split_cells(following.text(), next_separator, next);
    return without_margin(next).size() != filled.size() + 1;
  }

  // The cells of one column, from `lines` on.
  static std::vector<Cell> column_cells(Lines lines, char separator, std::size_t column) {
    std::vector<Cell> cells, row;
    do {
      split_cells(lines.text(), separator, row, column + 1);
      cells.push_back(row.size() > column ? row[column] : Cell{});
    } while (next_table_line(lines));
    return cells;
  }

  // Takes the layout from a header of years or other numbers above labelled rows.
  bool adopt_as_numeric_header(const Lines& lines) {
    Lines below = lines;
    if (!next_table_line(below)) return false;
    const char separator = guess_separator(below.text());
    std::vector<Cell> top, row;
    split_cells(lines.text(), separator, top);
    split_cells(below.text(), separator, row);
    if (top.empty() || row.empty() || is_empty_cell(row.front())) return false;
    // R's write.table has no corner, and between blanks an empty one shows only as an indent.
    if (top.size() + 1 == row.size() && !is_empty_cell(top.front()) &&
        (top.front().quoted ||
         (is_blank(lines.text().front()) && !is_blank(below.text().front())))) {
      top.insert(top.begin(), Cell{});
    }
    const CellSpan labels = CellSpan(top).subspan(1);
    const bool fits_row =
        top.size() == row.size() || (top.size() > row.size() && below.text().ends_with(separator));
    if (!fits_row || !(is_empty_cell(top.front()) || is_name_cell(top.front())) ||
        std::ranges::all_of(labels, is_name_cell) ||
        std::ranges::any_of(CellSpan(row).subspan(1), is_name_cell) || --header_trials_ < 0) {
      return false;
    }
    if (!are_labels(top.front(), labels, column_cells(below, separator, 0), shape_)) return false;
    numeric_header_line_ = lines.number();
    first_row_ = below;
    separator_ = separator;
    width_ = top.size();
    margin_ = 0;
    labelled_ = true;
    return true;
  }

  void find_first_row() {
    while (next_table_line(first_row_)) {
      if (adopt_as_numeric_header(first_row_)) return;
      if (adopt_as_first_row(first_row_)) return;
    }
    // Blame the first line that has a number in it, if there is one.
    for (Lines lines(source_); next_table_line(lines);) {
      separator_ = guess_separator(lines.text());
      const CellSpan cells = split(lines);
      const auto meant_as_number = [](const Cell& cell) {
        return is_number_cell(cell) || is_spoilt_number(cell.text) ||
               is_decorated_number(cell.text);
      };
      if (std::ranges::none_of(cells, meant_as_number)) continue;
      for (std::size_t k = is_name_cell(cells.front()) ? 1 : 0; k < cells.size(); ++k) {
        read_cell(lines, k);
      }
    }
    Lines lines(source_);
    if (!next_table_line(lines)) throw FileError(source_.name, "the file holds no numbers");
    separator_ = guess_separator(lines.text());
    const CellSpan cells = split(lines);
    lines.fail("no row of numbers: " + why_not_an_entry(cells.empty() ? "" : cells.front().text));
  }

  [[nodiscard]] bool is_title(std::string_view line, CellSpan cells) const {
    const CellSpan filled = without_margin(cells);
    if (filled.empty()) return true;
    if (line.size() >= 3 && line.find_first_not_of("-=_*+| \t") == std::string_view::npos) {
      return true;  // a rule
    }
    if (std::ranges::all_of(filled, [](auto& c) { return is_name_cell(c) || is_empty_cell(c); })) {
      return true;
    }
    // Names beside numbers are a row with a mistake in it, if the line is shaped like a row.
    const auto numbers = static_cast<std::size_t>(std::ranges::count_if(filled, is_number_cell));
    if (numbers > 0 && cells.size() == width_) return false;
    if (labelled_ && numeric_header_line_ == 0) {
      if (numbers > 0 && numbers + 1 == filled.size() && separator_ != ' ') return false;
      // Below a header, "$5" and "(5)" are values gone wrong too.
      const auto spoilt = [&](const Cell& cell) {
        return is_spoilt_number(cell.text) ||
               (header_ != Header::none && is_decorated_number(cell.text));
      };
      if (cells.size() == width_ && is_name_cell(filled.front()) &&
          std::ranges::all_of(filled.subspan(1), spoilt)) {
        return false;
      }
    }
    if (is_name_cell(filled.front())) return true;
    // "3x3 test matrix"
    int names_ahead = 0;
    for (std::string_view word; !(word = take_word(line)).empty();) {
      names_ahead += is_name(word) ? 1 : -1;
    }
    return numbers <= 1 && names_ahead > 0;
  }

  // The line just above the data may be its first row gone wrong, as in "about 1.5".
  [[nodiscard]] bool may_be_spoilt_row(CellSpan cells) const {
    if (without_margin(cells).empty()) return true;
    return width_ == 1 && std::ranges::any_of(cells, [&](const Cell& cell) {
             return is_number_cell(cell) &&
                    (header_ == Header::names || !std::ranges::all_of(cell.text, is_digit));
           });
  }

  void read_preamble() {
    std::optional<Lines> bare_label;  // pandas writes NaN as nothing
    int header_rows = 0;
    Lines following(source_);
    next_table_line(following);
    while (following.number() < first_row_.number()) {
      const Lines lines = following;
      next_table_line(following);
      const bool last = following.number() == first_row_.number();
      if (lines.number() == numeric_header_line_) {
        header_ = Header::numbers;
        return;
      }
      split(lines);
      // Between blanks, an empty corner shows only as an indent.
      if (separator_ == ' ' && cells_.size() + 1 == width_ && is_blank(lines.text().front()) &&
          (counts_up(cells_) || std::ranges::all_of(cells_, is_name_cell))) {
        if (counts_up(cells_) ||
            (has_spare_column() && (first_column_counts_up() || first_column_has_years()))) {
          cells_.insert(cells_.begin(), Cell{});
        }
      }
      const CellSpan cells = cells_;
      const bool full_width = cells.size() == width_;
      if (full_width) {
        bare_label.reset();
        ++header_rows;
      }
      if (labelled_ && header_ != Header::none && cells.size() == margin_ + 1 &&
          has_empty_last_cell(lines.text())) {
        bare_label = lines;
      }
      empty_corner_ = full_width && is_empty_cell(cells[margin_]);
      if (full_width && (empty_corner_ || is_name_cell(cells[margin_])) &&
          counts_up(cells.subspan(margin_ + 1)) && (labelled_ || first_column_counts_up())) {
        header_ = Header::numbers;
        continue;
      }
      if (!is_title(lines.text(), cells) || (last && may_be_spoilt_row(cells))) {
        read_row(lines);  // names the mistake
        lines.fail("this line is neither a header nor a row like the ones below it");
      }
      header_ = full_width ? Header::names : Header::none;
      if (last && cells.size() > width_ && has_empty_last_cell(first_row_.text()) &&
          !has_empty_last_cell(lines.text())) {
        first_row_.fail(column_text(width_) + ": a value is missing");
      }
    }
    // Below a header of several rows, pandas gives the name of the index a line of its own.
    if (bare_label && (shape_ == Shape::vector ? header_rows == 1 : row_count_ < columns())) {
      read_row(*bare_label);  // names the gap
    }
  }

  [[nodiscard]] bool has_empty_last_cell(std::string_view line) const {
    return separator_ != ' ' && line.ends_with(separator_);
  }

  [[nodiscard]] bool first_column_counts_up() {
    if (!first_column_counts_) {
      first_column_counts_ = counts_up(column_cells(first_row_, separator_, margin_));
    }
    return *first_column_counts_;
  }

  [[nodiscard]] bool first_column_has_years() {
    if (!first_column_years_) {
      first_column_years_ = are_years(column_cells(first_row_, separator_, margin_));
    }
    return *first_column_years_;
  }

  // Whether the table would have the wanted shape without its first column.
  [[nodiscard]] bool has_spare_column() const {
    return row_count_ > 1 && columns() == (shape_ == Shape::vector ? 2 : row_count_ + 1);
  }

  // Decides whether integers along the top or the left edge number the columns or the rows.
  void settle_numbering() {
    const CellSpan first = split(first_row_);
    if (!labelled_ && columns() > 1) {
      const bool quoted_numbering = first[margin_].quoted && !first[margin_ + 1].quoted;
      labelled_ = header_ == Header::numbers || (header_ == Header::names && empty_corner_) ||
                  ((quoted_numbering || (header_ == Header::names && has_spare_column())) &&
                   first_column_counts_up()) ||
                  (header_ == Header::names && has_spare_column() && first_column_has_years());
    }
    // pandas with index=False: 0, 1, 2, ... or years above what is otherwise a square matrix.
    if (shape_ == Shape::matrix && header_ == Header::none && columns() > 1 &&
        row_count_ == columns() + 1 && first.size() == width_ &&
        ((first[first_column()].text == "0" && counts_up(first.subspan(first_column()))) ||
         are_years(first.subspan(first_column())))) {
      next_table_line(first_row_);
      --row_count_;
    }
  }

  void refuse_ambiguous_shape() {
    if (shape_ == Shape::vector && separator_ == ',' && has_spare_column() && !marks_.saw_point()) {
      first_row_.fail(
          "a vector needs one row or one column, but this has two columns; if the "
          "commas are decimal commas, write points");
    }
    if (!labelled_ && has_spare_column() && first_column_counts_up()) {
      first_row_.fail("the first column may be data or row numbers; remove it or add a header");
    }
  }

  double read_cell(const Lines& lines, std::size_t column) {
    const Cell& cell = cells_[column];
    if (const std::optional<double> value = parse_entry(cell.text, infinite_)) {
      marks_.note_point(cell.text);
      return *value;
    }
    // In a single column, "2,3" may as well be a row that is too long.
    if (cell.quoted || separator_ != ' ' || width_ > 1) {
      if (const std::optional<double> value = parse_with_decimal_comma(cell.text, infinite_)) {
        marks_.note_comma(cell.text, lines.number());
        return *value;
      }
    }
    lines.fail(column_text(column) + ": " + why_not_an_entry(cell.text));
  }

  void read_row(const Lines& lines) {
    const CellSpan cells = split(lines);
    for (std::size_t k = first_column(); k < cells.size(); ++k) {
      values_.push_back(read_cell(lines, k));
    }
    if (cells.size() < width_ && has_empty_last_cell(lines.text())) {
      lines.fail(column_text(cells.size()) + ": a value is missing");
    }
    if (cells.size() != width_) {
      const bool maybe_decimal = separator_ == ',' && !marks_.saw_point() && width_ == 2;
      lines.fail("this row has " + std::to_string(cells.size()) +
                 (cells.size() == 1 ? " cell" : " cells") + ", but line " +
                 std::to_string(first_row_.number()) + " has " + std::to_string(width_) +
                 (maybe_decimal ? "; if the commas are decimal commas, write points" : ""));
    }
    if (labelled_) {
      refuse_totals(lines, cells[margin_].text);
      row_labels_.emplace_back(cells[margin_].text);
    }
    for (std::size_t k = 0; k < margin_; ++k) {
      if (!is_empty_cell(cells[k])) {
        first_row_.fail(column_text(k) + ": a value is missing");
      }
    }
  }

  Source source_;
  Shape shape_;
  Infinite infinite_;
  std::span<const std::size_t> places_;
  Lines first_row_;
  char separator_ = ' ';
  std::size_t width_ = 0;   // cells in a row, with the margin and the label
  std::size_t margin_ = 0;  // empty columns on the left
  std::size_t row_count_ = 0;
  bool labelled_ = false;
  std::size_t numeric_header_line_ = 0;
  int header_trials_ = 16;  // each costs a pass over the file
  Header header_ = Header::none;
  bool empty_corner_ = false;
  std::optional<bool> first_column_counts_;
  std::optional<bool> first_column_years_;
  DecimalMarks marks_;
  std::vector<Cell> cells_;  // of the line last split
  std::vector<double> values_;
  Labels row_labels_;
};

Matrix parse_parted(Source source, const PartedTable& parted, Shape shape, Infinite infinite) {
  Matrix table = TableParser({source.name, parted.text}, shape, infinite, parted.places).parse();
  for (const Labels& column : parted.taken) {
    if (std::ssize(column) < table.rows)
      throw FileError(source.name, "the first row of numbers has fewer cells than the others");
    // It may begin in a header of numbers. With gaps it holds remarks, not labels.
    Labels labels(column.end() - table.rows, column.end());
    if (table.row_labels.size() < most_label_sets && std::ranges::count(labels, "") == 0)
      table.row_labels.push_back(std::move(labels));
  }
  return table;
}

Matrix parse_with_any_text(Source source, Shape shape, Infinite infinite) {
  try {
    return TableParser(source, shape, infinite).parse();
  } catch (const FileError&) {
    const std::optional<PartedTable> parted = part_text_columns(source);
    if (!parted) throw;
    return parse_parted(source, *parted, shape, infinite);
  }
}

// Labels on several levels, such as region and good, may be distinct only together.
void add_joined(std::vector<Labels>& levels) {
  if (levels.size() < 2) return;
  Labels joined = levels.front();
  for (const Labels& level : std::span(levels).subspan(1)) {
    for (std::size_t k = 0; k < joined.size(); ++k) joined[k].append("/").append(level[k]);
  }
  levels.push_back(std::move(joined));
}

}  // namespace

Matrix parse_table(Source source, Shape shape, Infinite infinite) {
  Matrix table = parse_with_any_text(source, shape, infinite);
  add_joined(table.row_labels);
  add_joined(table.column_labels);
  return table;
}

}  // namespace lqp::io
