#include "cli/ampl_settings.hpp"

namespace lqp::cli {
namespace {

using path::names_option_file, path::option_words;

Words command_line_words(const Words& given, const std::string& place) {
  Words words;
  for (const std::string& word : given) {
    const std::string name = word.substr(0, word.find('='));
    const std::string value = word.substr(std::min(word.size(), name.size() + 1));
    // Pyomo passes a path with spaces as one argument, without quotes.
    const bool is_bare_path = (names_option_file(name) || name.ends_with("file")) &&
                              name.find(' ') == std::string::npos && !value.empty() &&
                              value[0] != '"' && value[0] != '\'';
    const Words parts = is_bare_path ? Words{name, value} : option_words(word, place);
    words.insert(words.end(), parts.begin(), parts.end());
  }
  return words;
}

}  // namespace

std::vector<AmplSetting> read_ampl_settings(const Words& words) {
  std::vector<AmplSetting> settings;
  const auto add = [&](const Words& pairs, const std::string& place) {
    for (const AmplSetting& setting : path::paired_up(pairs, place)) {
      if (names_option_file(setting.name)) {
        std::ranges::move(path::read_option_file(setting.value), std::back_inserter(settings));
      } else {
        settings.push_back(setting);
      }
    }
  };
  for (const char* const variable : {"path_options", "lqp_options"}) {
    if (const char* const text = std::getenv(variable)) add(option_words(text, variable), variable);
  }
  add(command_line_words(words, "the command line"), "the command line");
  return settings;
}

}  // namespace lqp::cli
