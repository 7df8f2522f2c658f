// AMPL's solver protocol: lqp STUB -AMPL key=value...
#include <lqp/version.hpp>

#include "ampl/model.hpp"
#include "cli/ampl_log.hpp"
#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "io/source.hpp"

namespace lqp::cli {
namespace {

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
    case Status::inaccurate:
      return 502;
    default:
      return 501;
  }
}

/// The message on lines of its own, without the word that the status has said.
std::string remarks_of(const Result& result) {
  constexpr std::string_view solved = "Solved.";
  std::string_view rest = result.message;
  if (rest.starts_with(solved)) rest.remove_prefix(solved.size());
  std::string remarks;
  while (!rest.empty()) {
    std::string_view line = io::take_line(rest);
    if (remarks.empty()) line.remove_prefix(std::min(line.find_first_not_of(' '), line.size()));
    // An empty line would end the message of a .sol file.
    if (!line.empty()) remarks += detail::text("\n", line);
  }
  return remarks;
}

}  // namespace

int ampl_command(const Words& words) {
  const std::vector<AmplSetting> settings = read_ampl_settings({words.begin() + 2, words.end()});
  AmplOptions options = interpret(settings);
  const ampl::Model model(words[0].ends_with(".nl") ? words[0] : words[0] + ".nl");

  AmplLog log(model, options.output);
  log.begin(settings, options.ignored);
  if (log.shows_iterations()) {
    options.solve.observer = [&log](const Progress& progress) {
      log.iterate(progress);
      return true;
    };
  }
  options.solve.interrupt = &catch_interrupts();
  const Result result = model.solve(model.start(), options.method, options.solve, options.limit);
  const std::string message = detail::text(
      "lqp ", version, ": ", to_string(result.status), "; residual ",
      detail::Rounded{result.residual}, " after ", detail::counted(result.iterations, "iteration"),
      " of ", result.method, remarks_of(result));
  const Vector marginals = model.marginals(result.x);
  model.file().write_solution(message, result.x.data(), marginals.data(),
                              result_code(result.status));
  log.end(message, result.x, marginals);
  // The status is in the .sol file; to AMPL and Pyomo any other exit code means a crash.
  return exit_done;
}

}  // namespace lqp::cli
