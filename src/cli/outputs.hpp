#pragma once

#include "cli/arguments.hpp"

namespace lqp::cli {

/// Refuses an output that would replace an input or another output. The start may be replaced:
/// that is how a run goes on.
void require_separate_files(const Arguments& arguments, const Words& outputs, const Words& inputs);

}  // namespace lqp::cli
