#include "cli/arguments.hpp"

#include <boost/program_options.hpp>
#include <iostream>

#include "io/read.hpp"

namespace lqp::cli {

namespace po = boost::program_options;

std::optional<Arguments> Arguments::parse(const Words& words, const Usage& usage) {
  po::options_description shown("Options", 100);
  for (const Flag& flag : usage.flags) {
    if (flag.value.empty()) {
      shown.add_options()(flag.name.c_str(), flag.help.c_str());
    } else {
      shown.add_options()(flag.name.c_str(), po::value<std::string>()->value_name(flag.value),
                          flag.help.c_str());
    }
  }
  shown.add_options()("help,h", "show this help");

  std::vector<po::option> given;
  try {
    // An abbreviation that works today could become ambiguous with the next flag.
    const int style =
        po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
    given = po::command_line_parser(words).options(shown).style(style).run().options;
  } catch (const po::error& error) {
    detail::refuse(error.what(), "; see --help");
  }

  Arguments arguments;
  for (const po::option& option : given) {
    const std::string value = option.value.empty() ? "" : option.value.front();
    if (option.string_key == "help") {
      std::cout << usage.synopsis << '\n' << shown << "\nExamples:\n" << usage.examples;
      return std::nullopt;
    }
    if (option.position_key >= (usage.takes_file ? 1 : 0)) {
      detail::refuse("unexpected argument '", value, "'; see --help");
    }
    arguments.values_[option.position_key == 0 ? "file" : option.string_key].push_back(value);
  }
  for (const Flag& flag : usage.flags) {
    const Words values = arguments.all(flag.name);
    if (values.size() > 1 && !flag.repeatable) detail::refuse("--", flag.name, " is given twice");
    for (const std::string& value : values) {
      if (!flag.value.empty() && (value.empty() || value.starts_with("--"))) {
        detail::refuse("--", flag.name, " needs a value");
      }
    }
  }
  return arguments;
}

std::string Arguments::text(const std::string& flag, const std::string& otherwise) const {
  return has(flag) ? values_.at(flag).front() : otherwise;
}

Words Arguments::all(const std::string& flag) const {
  return has(flag) ? values_.at(flag) : Words{};
}

Words Arguments::list(const std::string& flag, const std::string& otherwise) const {
  const std::string joined = text(flag, otherwise);
  return joined.empty() ? Words{} : split(joined, ',');
}

double Arguments::number(const std::string& flag, double otherwise) const {
  return has(flag) ? to_number(text(flag), "--" + flag) : otherwise;
}

std::int64_t Arguments::count(const std::string& flag, std::int64_t otherwise,
                              std::int64_t least) const {
  return has(flag) ? to_count(text(flag), "--" + flag, least) : otherwise;
}

Format Arguments::format() const {
  const std::string name = text("format", has("json") ? "json" : "text");
  if (has("json") && name != "json") detail::refuse("--json and --format ", name, " disagree");
  const std::map<std::string, Format> formats{{"text", Format::text},
                                              {"markdown", Format::markdown},
                                              {"csv", Format::csv},
                                              {"latex", Format::latex},
                                              {"json", Format::json}};
  if (!formats.contains(name)) {
    detail::refuse("there is no format '", name, "'; there are text, markdown, csv, latex, json");
  }
  return formats.at(name);
}

Words split(const std::string& list, char separator) {
  Words items(1);
  for (const char c : list) {
    if (c == separator) {
      items.emplace_back();
    } else {
      items.back() += c;
    }
  }
  return items;
}

double to_number(const std::string& word, const std::string& what) {
  const std::optional<double> value = io::parse_number(word);
  if (!value || std::isnan(*value)) detail::refuse(what, " needs a number, not '", word, "'");
  return *value;
}

std::int64_t to_count(const std::string& word, const std::string& what, std::int64_t least) {
  const double value = to_number(word, what);
  if (value != std::floor(value) || value < double(least) || value >= 0x1p53) {
    detail::refuse(what, " needs a whole number from ", least, " to 9e15, not '", word, "'");
  }
  return static_cast<std::int64_t>(value);
}

}  // namespace lqp::cli
