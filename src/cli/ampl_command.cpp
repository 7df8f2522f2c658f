// AMPL's solver protocol: lqp STUB -AMPL key=value...
#include <iostream>
#include <lqp/version.hpp>

#include "ampl/model.hpp"
#include "cli/commands.hpp"
#include "cli/settings.hpp"
#include "cli/terminal.hpp"

namespace lqp::cli {
namespace {

/// "key=value", "key = value" and "key value" are all the same.
Words option_words(std::string options) {
  std::replace_if(
      options.begin(), options.end(),
      [](char c) { return c == '=' || c == '"' || c == '\'' || c < ' '; }, ' ');
  Words words = split(options, ' ');
  std::erase(words, "");
  if (words.size() % 2 == 1)
    detail::refuse("the options need key=value pairs, and '", words.back(), "' is left over");
  return words;
}

/// The flags of `solve` that the options stand for. The last of two equal keys counts.
Words as_flags(const Words& pairs, const std::vector<Flag>& known) {
  const std::map<std::string, std::string> synonyms{{"tolerance", "tol"},
                                                    {"convergence_tolerance", "tol"},
                                                    {"max_iterations", "max-iterations"},
                                                    {"max_iter", "max-iterations"},
                                                    {"major_iteration_limit", "max-iterations"},
                                                    {"time_limit", "time-limit"},
                                                    {"timelimit", "time-limit"}};
  std::map<std::string, std::string> options;
  for (std::size_t k = 0; k < pairs.size(); k += 2)
    options[synonyms.contains(pairs[k]) ? synonyms.at(pairs[k]) : pairs[k]] = pairs[k + 1];
  Words flags;
  for (const auto& option : options) {
    const bool is_flag = std::any_of(known.begin(), known.end(),
                                     [&](const Flag& flag) { return flag.name == option.first; });
    flags.push_back(detail::text(is_flag ? "--" : "--set=", option.first, "=", option.second));
  }
  return flags;
}

int result_code(Status status) {
  switch (status) {
    case Status::solved:
      return 0;
    case Status::infeasible:
      return 200;
    case Status::iteration_limit:
      return 400;
    case Status::time_limit:
      return 401;
    case Status::interrupted:
      return 402;
    case Status::stalled:
      return 500;
    default:
      return 501;
  }
}

}  // namespace

int ampl_command(const Words& words) {
  const char* const preset = std::getenv("lqp_options");
  std::string given = preset != nullptr ? preset : "";
  for (const std::string& word : std::span(words).subspan(2)) given += " " + word;
  const Usage usage{"", method_flags() + limit_flags(), ""};
  const Arguments arguments =
      Arguments::parse(as_flags(option_words(given), usage.flags), usage).value_or(Arguments());
  const AnyMethod method = chosen_method(arguments);
  Options options = chosen_options(arguments);

  const ampl::Model model(words[0].ends_with(".nl") ? words[0] : words[0] + ".nl");
  options.interrupt = &catch_interrupts();
  const Result result = model.solve(model.start(), method, options);
  const std::string message =
      detail::text("lqp ", version, ": ", to_string(result.status), "; residual ",
                   detail::Rounded{result.residual}, " after ", result.iterations,
                   " iterations of ", result.method, result.solved() ? "" : "\n" + result.message);
  model.file().write_solution(message, result.x.data(), result_code(result.status));
  std::cout << message << '\n';
  // The result is in the file; to AMPL and Pyomo any other exit code means a crash.
  return exit_done;
}

}  // namespace lqp::cli
