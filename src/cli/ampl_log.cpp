#include "cli/ampl_log.hpp"

#include <cstring>
#include <iomanip>
#include <iostream>
#include <lqp/version.hpp>
#include <sstream>

#include "ampl/names.hpp"
#include "io/error.hpp"

namespace lqp::cli {

AmplLog::AmplLog(const ampl::Model& model, AmplOutput output)
    : model_(model), output_(std::move(output)) {
  if (output_.logfile.empty()) return;
  file_.open(output_.logfile);
  if (!file_) {
    throw io::FileError(output_.logfile,
                        detail::text("cannot write the log file: ", std::strerror(errno)));
  }
}

void AmplLog::begin(const std::vector<AmplSetting>& settings, const Words& ignored) {
  write(detail::text("lqp ", version, ": a model of size ", model_.equations().size()));
  if (output_.options) {
    for (const auto& [name, value, place] : settings)
      write(detail::text("Option ", name, " ", value, " (", place, ")"));
  }
  if (!ignored.empty()) {
    const Index count = std::ssize(ignored);
    write("Options ignored, as they have no meaning in lqp: " +
              ampl::first_few(count, count, ", ", [&](Index k) { return ignored[k]; }),
          true);
  }
  if (!model_.file().has_names)
    write("For names, use symbolic_solver_labels=True in Pyomo, or option auxfiles rc in AMPL.");
  if (const auto defined = model_.started_by_definition(); !defined.empty())
    write("Started from their definitions: " + ampl::by_family(defined));
  if (!output_.suspects || !is_read()) return;
  const Words suspects = model_.suspects(model_.start());
  if (!suspects.empty()) write("Suspect at the start:");
  for (const std::string& suspect : suspects) write("  " + suspect);
}

/// Logs each of the first 20 iterations, every tenth up to 200, and so on; and any that comes two
/// seconds after the last line.
bool AmplLog::is_due(const Progress& progress) const {
  if (output_.frequency > 0) return progress.iteration % output_.frequency == 0;
  Index spacing = 1;
  while (progress.iteration > 20 * spacing) spacing *= 10;
  return progress.iteration % spacing == 0 || Clock::now() > last_line_ + std::chrono::seconds(2);
}

void AmplLog::iterate(const Progress& progress) {
  if (!is_due(progress) || progress.x.size() == 0) return;
  if (progress.iteration == 0) {
    write(std::exchange(has_header_, true) ? "Again from the start, keeping to all bounds:"
                                           : "iteration  evaluations   residual  worst equation");
  }
  const ampl::Equations equations = model_.equations();
  Index worst = 0;
  const double error = equations.errors(progress.x, progress.f).maxCoeff(&worst);
  std::ostringstream line;
  line << std::setw(9) << progress.iteration << std::setw(13) << progress.evaluations
       << std::setw(11) << std::scientific << std::setprecision(2) << error;
  if (error > 0) line << "  " << equations.name(worst);
  write(line.str());
  last_line_ = Clock::now();
}

void AmplLog::end(const std::string& message, const Vector& values, const Vector& marginals) {
  if (output_.message) write(message, true);
  for (Index j = 0; output_.values && j < values.size(); ++j)
    write(detail::text(model_.file().variables[j].name, " = ", values[j]), true);
  for (Index i = 0; output_.marginals && i < marginals.size(); ++i)
    write(detail::text(model_.file().rows[i].name, ".dual = ", marginals[i]), true);
  // The solution is written by now, so a log that cannot be written does not fail the run.
  if (file_.is_open() && !file_) std::cerr << "lqp: " << output_.logfile << ": cannot write\n";
}

/// Flushes, since Pyomo reads through a pipe.
void AmplLog::write(const std::string& line, bool even_if_quiet) {
  if (output_.on_screen || even_if_quiet) std::cout << line << '\n' << std::flush;
  if (file_.is_open()) file_ << line << '\n' << std::flush;
}

}  // namespace lqp::cli
