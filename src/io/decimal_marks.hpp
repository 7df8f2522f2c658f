#pragma once

#include <algorithm>
#include <string_view>

#include "io/error.hpp"
#include "io/source.hpp"

namespace lqp::io {

/// Tells decimal commas from commas that group thousands, over a whole file.
class DecimalMarks {
 public:
  void note_point(std::string_view text) {
    if (point_.empty() && text.find('.') != std::string_view::npos) point_ = text;
  }

  void note_comma(std::string_view text, std::size_t line) {
    if (comma_.empty()) {
      comma_ = text;
      comma_line_ = line;
    }
    if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
    const std::size_t comma = text.find(',');
    may_group_ = may_group_ && comma >= 1 && comma <= 3 && text.front() != '0' &&
                 text.size() == comma + 4 && std::ranges::all_of(text.substr(comma + 1), is_digit);
  }

  [[nodiscard]] bool saw_point() const { return !point_.empty(); }

  void check(std::string_view name, char separator) const {
    if (comma_.empty()) return;
    if (!point_.empty()) {
      throw FileError(name, comma_line_,
                      quote(comma_) + " has a comma but " + quote(point_) +
                          " has a point; use one decimal mark and no thousands separators");
    }
    if (may_group_ && separator != ';') {
      throw FileError(name, comma_line_,
                      "the comma in " + quote(comma_) +
                          " may mark decimals or thousands; write a decimal point or no comma");
    }
  }

 private:
  std::string_view point_;
  std::string_view comma_;
  std::size_t comma_line_ = 0;
  bool may_group_ = true;
};

}  // namespace lqp::io
