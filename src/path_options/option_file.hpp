// How PATH's options are written, in a file such as path.opt or on one line.
#pragma once

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <lqp/support/text.hpp>
#include <system_error>
#include <vector>

#include "path_options/table.hpp"

namespace lqp::path {

struct Setting {
  std::string name, value;
  /// For messages: a line of a file, a variable of the environment, or the command line.
  std::string place;
};

inline bool names_option_file(std::string_view name) {
  const std::string plain = in_lower_case(name);
  return plain == "optfile" || plain == "option_file" || plain == "options_file" ||
         plain == "option_file_name";
}

/// "key=value", "key = value" and "key value;" are all the same. Quotes keep a word whole. In a
/// file, a `#` or a word that begins with `*` starts a comment.
inline std::vector<std::string> option_words(std::string_view text, const std::string& place,
                                             bool has_comments = false) {
  std::vector<std::string> words(1);
  char quote = 0;
  for (const char c : text) {
    if (has_comments && quote == 0 && (c == '#' || (c == '*' && words.back().empty()))) break;
    const bool blank = static_cast<unsigned char>(c) <= ' ';
    if (quote != 0 ? c == quote : words.back().empty() && (c == '"' || c == '\'')) {
      quote = quote != 0 ? '\0' : c;
    } else if (quote == 0 && (blank || c == '=' || c == ';')) {
      words.emplace_back();
    } else {
      words.back() += c;
    }
  }
  if (quote != 0) detail::refuse(place, ": a quote is not closed");
  std::erase(words, "");
  return words;
}

inline std::vector<Setting> paired_up(const std::vector<std::string>& words,
                                      const std::string& place) {
  std::vector<Setting> settings;
  for (std::size_t k = 0; k < words.size(); ++k) {
    const std::string& name = words[k];
    if (in_lower_case(name) == "version") {
      settings.push_back({name, "", place});
    } else if (++k < words.size()) {
      settings.push_back({name, words[k], place});
    } else {
      detail::refuse(place, ": the options need key=value pairs, and '", name, "' is left over");
    }
  }
  return settings;
}

/// The file's text, without what editors add and do not show.
inline std::string plain_text_of(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  const int error = file ? EISDIR : errno;
  if (!file || std::filesystem::is_directory(path))
    detail::refuse(path, ": cannot read the option file: ", std::generic_category().message(error));
  std::string text;
  for (char c = 0; file.get(c);) {
    if (c == 0) detail::refuse(path, ": the option file is UTF-16 or not text; save it as UTF-8");
    if (c != '\r' || file.peek() != '\n') text += c == '\r' ? '\n' : c;
    // A byte order mark, or a space that does not break, as comes with text from a web page.
    for (const std::string_view unseen : {"\xEF\xBB\xBF", "\xC2\xA0"}) {
      if (text.ends_with(unseen)) text.replace(text.size() - unseen.size(), unseen.size(), " ");
    }
  }
  return text;
}

/// Throws std::invalid_argument, with the file and the line.
inline std::vector<Setting> read_option_file(const std::string& path) {
  const std::string text = plain_text_of(path);
  std::vector<Setting> settings;
  std::string_view rest = text;
  for (int number = 1; !rest.empty(); ++number) {
    const std::string place = detail::text(path, ":", number);
    for (Setting& setting : paired_up(option_words(take_word(rest, '\n'), place, true), place)) {
      if (names_option_file(setting.name))
        detail::refuse(place, ": an option file cannot name another");
      settings.push_back(std::move(setting));
    }
  }
  return settings;
}

}  // namespace lqp::path
