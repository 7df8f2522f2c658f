// What the options of AMPL's protocol mean to lqp.
#pragma once

#include "cli/ampl_settings.hpp"
#include "cli/settings.hpp"
#include "path_options/linearisation_limit.hpp"

namespace lqp::cli {

struct AmplOutput {
  bool on_screen = true;
  std::string logfile;
  bool options = false, suspects = true, iterations = true;
  /// Iterations from one line to the next; 0 thins the log out as the run grows.
  Index frequency = 0;
  bool values = false, marginals = false, message = true;
};

struct AmplOptions {
  AnyMethod method;
  Options solve;
  AmplOutput output;
  Words ignored;
  path::LinearisationLimit limit;
};

/// The last of two settings of one option counts. Throws std::invalid_argument, with the place,
/// for an unknown name or a value that does not fit.
AmplOptions interpret(const std::vector<AmplSetting>& settings);

}  // namespace lqp::cli
