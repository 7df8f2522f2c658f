#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "io/memory.hpp"
#include "io/number.hpp"

namespace lqp::io {

/// A Siconos file as a stream of words. `what` names the word for a FileError. Cheap to copy.
class SiconosWords {
 public:
  explicit SiconosWords(Source source) : name_(source.name), lines_(source) {}

  [[nodiscard]] std::string_view name() const { return name_; }
  [[noreturn]] void fail(std::string_view cause) const { lines_.fail(cause); }

  /// Moves on to a line that still has a word; false if there is none.
  bool advance() {
    if (!trim(line_).empty()) return true;
    if (!lines_.next()) return false;
    line_ = lines_.text();
    return true;
  }
  [[nodiscard]] bool at_end_of_line() const { return trim(line_).empty(); }
  std::string_view take_rest_of_line() { return std::exchange(line_, {}); }

  std::string_view next(std::string_view what) {
    if (!advance()) fail("the file ends where " + std::string(what) + " is due");
    return take_word(line_);
  }

  /// The word after `skipped` others; empty if the file ends before it.
  [[nodiscard]] std::string_view peek(int skipped = 0) const {
    SiconosWords ahead = *this;
    std::string_view word;
    for (int k = 0; k <= skipped; ++k) word = ahead.advance() ? take_word(ahead.line_) : "";
    return word;
  }

  /// The next numbers, with -1 for anything else.
  template <std::size_t Count>
  [[nodiscard]] std::array<double, Count> peek_numbers() const {
    std::array<double, Count> numbers{};
    for (int k = 0; double& number : numbers) number = parse_number(peek(k++)).value_or(-1);
    return numbers;
  }

  void expect(std::string_view wanted) {
    if (const std::string_view word = next(quote(wanted)); word != wanted)
      fail(quote(wanted) + " is due here, not " + quote(word));
  }

  [[nodiscard]] int to_count(std::string_view word, std::string_view what) const {
    return require_count(lines_, word, what);
  }
  int count(std::string_view what) { return to_count(next(what), what); }

  int between(int least, int most, std::string_view what) {
    const int found = count(what);
    if (found < least || found > most) {
      fail(std::string(what) + " is " + std::to_string(found) + ", but must be " +
           std::to_string(least) + (least == most ? "" : " to " + std::to_string(most)));
    }
    return found;
  }

  double value(std::string_view what) {
    return require_entry(lines_, next(what), Infinite::refused);
  }

  /// Each word takes a digit and a separator at the least.
  void require_room(std::int64_t words) const {
    if (std::cmp_greater(words, (line_.size() + lines_.rest().size() + 2) / 2))
      fail("the file is too short for the " + std::to_string(words) + " values due here");
    require_memory(name_, sizeof(double) * static_cast<double>(words));
  }

  std::vector<double> values(std::int64_t size, std::string_view what) {
    require_room(size);
    std::vector<double> all(static_cast<std::size_t>(size));
    for (double& each : all) each = value(what);
    return all;
  }

 private:
  std::string_view name_;
  Lines lines_;
  std::string_view line_;  // what is left of the current line
};

}  // namespace lqp::io
