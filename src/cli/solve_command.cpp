#include <iostream>
#include <lqp/study/trace.hpp>

#include "cli/commands.hpp"
#include "cli/input.hpp"
#include "cli/outputs.hpp"
#include "cli/report.hpp"
#include "cli/settings.hpp"
#include "cli/terminal.hpp"
#include "io/write.hpp"

namespace lqp::cli {
namespace {

Usage solve_usage() {
  return {
      "Usage: lqp solve FILE [options]                    a whole problem (.nl, .mat, .npz, "
      "Siconos .dat)\n"
      "       lqp solve --matrix M --vector q [options]   F = d*atan(x) + Mx + q\n"
      "       lqp solve --problem NAME [options]          a built-in problem\n",
      input_flags() + method_flags() + limit_flags() +
          std::vector<Flag>{
              {"output", "FILE",
               "write x, one value per line (or .mtx, .npy; - is standard output)"},
              {"trace", "FILE", "write the residual and step sizes of each iteration as CSV"},
              {"json", "", "print one JSON object"}},
      "  lqp solve --matrix M.mtx --vector q.txt --lower -inf --upper u.txt --output x.txt\n"
      "  lqp solve contact.dat --tol 1e-10 --json\n"
      "  lqp solve --problem harker-pang --size 500 --method xu2006 --set gamma=1.5\n"
      "  lqp solve --problem harker-pang --kernel quadratic --alpha argmax --trace trace.csv\n",
      true};
}

Result run_watched(const Input& input, const AnyMethod& method, Options options, Trace* trace) {
  ProgressLine line;
  if (trace != nullptr || line.enabled()) {
    options.observer = [&](const Progress& progress) {
      if (trace != nullptr) trace->add(progress);
      if (line.due()) {
        line.show(detail::text("iteration ", progress.iteration, ", residual ",
                               detail::Rounded{progress.residual}, "; Ctrl-C stops"));
      }
      return true;
    };
  }
  options.interrupt = &catch_interrupts();
  // Unknowns count from 1 here, as the lines of a file do.
  options.variable_name = [](Index i) { return detail::text("x", i + 1); };
  const auto started = std::chrono::steady_clock::now();
  Result result = input.solve(input, method, options);
  result.seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
  return result;
}

}  // namespace

int solve_command(const Words& words) {
  const std::optional<Arguments> arguments = Arguments::parse(words, solve_usage());
  if (!arguments) return exit_done;
  const AnyMethod method = chosen_method(*arguments);
  const Options options = chosen_options(*arguments);
  require_separate_files(*arguments, {"output", "trace"},
                         {"file", "matrix", "vector", "arctan", "lower", "upper", "start"});
  const Input input = load_input(*arguments);

  // Opened first, so that a bad path does not cost a long solve.
  std::optional<io::OutputFile> output, trace_file;
  if (arguments->has("output")) output.emplace(arguments->text("output"));
  if (arguments->has("trace")) trace_file.emplace(arguments->text("trace"));

  Trace trace;
  const Result result = run_watched(input, method, options, trace_file ? &trace : nullptr);

  if (output) {
    io::write_vector(*output, {result.x.data(), std::size_t(result.x.size())});
    output->commit();
  }
  if (trace_file) {
    trace_file->stream() << trace.csv();
    trace_file->commit();
  }
  const Report report{result, options, method.name, result.x.size(), arguments->text("output")};
  const bool piped = arguments->text("output") == "-" || arguments->text("trace") == "-";
  (piped ? std::cerr : std::cout) << (arguments->has("json") ? report.as_json() : report.as_text());
  return result.solved() ? exit_done : exit_not_solved;
}

}  // namespace lqp::cli
