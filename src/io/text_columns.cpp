#include "io/text_columns.hpp"

#include <algorithm>
#include <utility>

#include "io/cells.hpp"

namespace lqp::io {
namespace {

class TextColumns {
 public:
  explicit TextColumns(Source source) : source_(source) {}

  std::optional<PartedTable> part() {
    take_layout_from_last_line();
    survey();
    if (!choose()) return std::nullopt;
    std::size_t written = 1;
    for (Lines lines(source_); next_table_line(lines);) {
      parted_.text.append(lines.number() - std::exchange(written, lines.number()), '\n');
      copy_line(lines);
    }
    return std::move(parted_);
  }

 private:
  struct Column {
    std::size_t names = 0;
    bool has_number = false;
    bool filled = false;
  };

  // With the empty cells at the end, which split_cells() leaves out.
  void split(std::string_view line) {
    split_cells(line, separator_, cells_);
    if (separator_ == ' ') return;
    const std::string_view end =
        line.substr(line.find_last_not_of(std::string{separator_, ' '}) + 1);
    cells_.resize(cells_.size() + std::ranges::count(end, separator_));
  }

  void take_layout_from_last_line() {
    std::string_view last;
    for (Lines lines(source_); next_table_line(lines);) last = lines.text();
    separator_ = guess_separator(last);
    split(last);
    columns_.resize(cells_.size());
  }

  void survey() {
    for (Lines lines(source_); next_table_line(lines);) {
      split(lines.text());
      if (cells_.size() != columns_.size()) continue;
      if (std::ranges::none_of(cells_, is_number_cell)) {
        has_header_ = has_header_ || rows_ == 0;
        continue;
      }
      if (rows_++ == 0) first_line_ = lines.number();
      for (std::size_t k = 0; k < cells_.size(); ++k) {
        const std::string_view text = cells_[k].text;
        Column& column = columns_[k];
        column.names += is_name(text) ? 1 : 0;
        column.filled = column.filled || !text.empty();
        column.has_number = column.has_number || is_number_cell(cells_[k]) ||
                            (is_spoilt_number(text) && std::ranges::any_of(text, is_digit));
        quoted_ = quoted_ || cells_[k].quoted;
      }
    }
  }

  bool choose() {
    // Between blanks, "5 million" is no value with a label; in a lone row a word is a slip.
    if (separator_ == ' ' && !has_header_ && !quoted_) return false;
    if (rows_ == 0 || (rows_ == 1 && (!has_header_ || columns_.back().names == 0))) return false;
    bool leading = true;
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      const Column& column = columns_[k];
      // The corner above leading labels may be empty.
      const bool stays =
          column.has_number || column.names == 0 || (leading && column.names + 1 >= rows_);
      (stays ? parted_.places : taken_places_).push_back(k);
      leading = leading && !column.filled;
    }
    parted_.taken.resize(taken_places_.size());
    return !taken_places_.empty();
  }

  void copy_line(const Lines& lines) {
    split(lines.text());
    const bool above = lines.number() < first_line_;
    // R's write.table has no heading for its row names.
    if (above && cells_.size() + 1 == columns_.size() && cells_.size() > 1 &&
        std::ranges::none_of(cells_, is_number_cell)) {
      const bool corner = cells_.front().quoted || !columns_.front().has_number;
      cells_.insert(corner ? cells_.begin() : cells_.end(), Cell{{}, corner});
    }
    if (cells_.size() != columns_.size()) {
      if (!above) {
        lines.fail("this row has " + std::to_string(cells_.size()) +
                   (cells_.size() == 1 ? " cell" : " cells") + ", but line " +
                   std::to_string(first_line_) + " has " + std::to_string(columns_.size()));
      }
      parted_.text += lines.text();
      return;
    }
    copy_cells(above);
    for (std::size_t k = 0; k < taken_places_.size() && !above; ++k) {
      const std::string_view text = cells_[taken_places_[k]].text;
      if (columns_[taken_places_[k]].names == rows_) refuse_totals(lines, text);
      parted_.taken[k].emplace_back(text);
    }
  }

  void copy_cells(bool above) {
    const bool single = parted_.places.size() == 1;
    // A row that has lost its only text must not pass for an empty one.
    const bool bare = (single || !above) && std::ranges::all_of(parted_.places, [&](std::size_t k) {
                        return cells_[k].text.empty();
                      });
    if (bare) {
      parted_.text += "\"\"";
      return;
    }
    for (const std::size_t k : parted_.places) {
      const Cell& cell = cells_[k];
      if (k != parted_.places.front()) parted_.text += separator_;
      // With no separator left on the line, a decimal comma would be taken for one.
      const bool quoted = cell.quoted || (single && separator_ != ';' &&
                                          cell.text.find(',') != std::string_view::npos);
      parted_.text.append(quoted ? 1 : 0, '"').append(cell.text).append(quoted ? 1 : 0, '"');
    }
    if (single && separator_ == ';') parted_.text += ';';
  }

  Source source_;
  char separator_ = ' ';
  std::vector<Cell> cells_;  // of the line last split
  std::vector<Column> columns_;
  std::size_t rows_ = 0;  // lines of full width with a number
  std::size_t first_line_ = 0;
  bool has_header_ = false;
  bool quoted_ = false;
  std::vector<std::size_t> taken_places_;
  PartedTable parted_;
};

}  // namespace

std::optional<PartedTable> part_text_columns(Source source) { return TextColumns(source).part(); }

}  // namespace lqp::io
