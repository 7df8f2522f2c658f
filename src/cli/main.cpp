#include <iostream>
#include <lqp/version.hpp>

#include "cli/commands.hpp"

namespace lqp::cli {
namespace {

constexpr const char* overview =
    R"(lqp solves complementarity problems: x >= 0, F(x) >= 0, x'F(x) = 0, and their box form.

Usage: lqp COMMAND [options]

Commands:
  solve     solve a problem from files, or a built-in one
  compare   run methods against each other, with tables and figures
  table     regenerate Table 5.1 of the 2012 LQP paper
  list      show the methods, policies, parameters and problems

  lqp MODEL -AMPL [key=value...] is how AMPL, Pyomo and JuMP call it.
  lqp COMMAND --help shows its options; lqp --version shows the version.

Examples:
  lqp solve --matrix M.mtx --vector q.txt --output x.txt
  lqp solve contact.dat --json
  lqp solve --problem harker-pang --size 1000 --method bnouhachem2012
  lqp table --format markdown

Exit code: 0 solved, 1 not solved, 2 bad input or usage.
)";

int dispatch(const Words& words) {
  if (words.empty()) {
    std::cerr << overview;
    return exit_bad_input;
  }
  const std::string& command = words.front();
  const Words rest(words.begin() + 1, words.end());
  if (!rest.empty() && rest.front() == "-AMPL") return ampl_command(words);
  if (command == "solve") return solve_command(rest);
  if (command == "table") return table_command(rest);
  if (command == "compare") return compare_command(rest);
  if (command == "list") return list_command(rest);
  if (command == "--help" || command == "-h" || command == "help") {
    std::cout << overview;
  } else if (command == "--version" || command == "-v") {
    std::cout << "lqp " << version << '\n';
  } else {
    detail::refuse("there is no command '", command, "'; see lqp --help");
  }
  return exit_done;
}

}  // namespace
}  // namespace lqp::cli

int main(int argc, char** argv) {
  try {
    const int code = lqp::cli::dispatch({argv + 1, argv + argc});
    if (std::cout.flush()) return code;
    std::cerr << "lqp: cannot write to standard output\n";
  } catch (const std::bad_alloc&) {
    std::cerr << "lqp: this problem needs more memory than there is\n";
  } catch (const std::exception& error) {
    std::cerr << "lqp: " << error.what() << '\n';
  }
  return lqp::cli::exit_bad_input;
}
