// Where AMPL's protocol keeps options.
#pragma once

#include "cli/arguments.hpp"
#include "path_options/option_file.hpp"

namespace lqp::cli {

using AmplSetting = path::Setting;

/// Those of `path_options`, `lqp_options` and `words`, in that order. The settings of an option
/// file stand in place of the `optfile` that names it.
std::vector<AmplSetting> read_ampl_settings(const Words& words);

}  // namespace lqp::cli
