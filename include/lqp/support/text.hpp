#pragma once

#include <array>
#include <charconv>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

namespace lqp::detail {

/// A number to print with few digits.
struct Rounded {
  double value;
  int digits = 3;
};

/// A reference to a string or a number, with how to print it. All messages are then put together by
/// one function, which spares the compiler a copy of std::string's code in each.
class TextPart {
 public:
  TextPart(const char* part)
      : value_(part),
        append_([](std::string& out, const void* p) { out += static_cast<const char*>(p); }) {}
  template <class Part>
  requires(!std::is_convertible_v<const Part&, const char*>) TextPart(const Part& part)
      : value_(&part), append_([](std::string& out, const void* p) {
          append(out, *static_cast<const Part*>(p));
        }) {}

  [[gnu::noinline]] static void add(std::string& out, std::initializer_list<TextPart> parts) {
    for (const TextPart& part : parts) part.append_(out, part.value_);
  }
  [[gnu::noinline]] static std::string join(std::initializer_list<TextPart> parts) {
    std::string out;
    add(out, parts);
    return out;
  }
  [[noreturn, gnu::cold, gnu::noinline]] static void refuse(std::initializer_list<TextPart> parts) {
    throw std::invalid_argument(join(parts));
  }

 private:
  static void append(std::string& out, std::string_view part) { out += part; }

  template <class Number, class... Format>
  requires std::is_arithmetic_v<Number>
  static void append(std::string& out, Number part, Format... format) {
    std::array<char, 48> digits{};
    const char* end =
        std::to_chars(digits.data(), digits.data() + digits.size(), part, format...).ptr;
    out += std::string_view(digits.data(), end);
  }
  static void append(std::string& out, Rounded part) {
    append(out, part.value, std::chars_format::general, part.digits);
  }

  const void* value_;
  void (*append_)(std::string&, const void*);
};

template <class... Parts>
std::string text(const Parts&... parts) {
  return TextPart::join({parts...});
}

template <class... Parts>
void append_text(std::string& out, const Parts&... parts) {
  TextPart::add(out, {parts...});
}

/// As in "1 step" and "2 steps".
std::string counted(auto count, std::string_view noun) {
  return text(count, " ", noun, count == 1 ? "" : "s");
}

/// Reports bad input.
template <class... Parts>
[[noreturn, gnu::cold]] void refuse(const Parts&... parts) {
  TextPart::refuse({parts...});
}

}  // namespace lqp::detail
