// From the flags of `solve` to a problem in memory.
#pragma once

#include <functional>
#include <lqp/any_function.hpp>
#include <lqp/problem.hpp>

#include "cli/arguments.hpp"
#include "runtime/methods.hpp"

namespace lqp::cli {

struct Input {
  /// Builds F from the data as read, and solves. That is the time of the solve; reading is not.
  std::function<Result(const Input&, const AnyMethod&, const Options&)> solve;
  Bound<> lower = 0, upper = infinity;
  Vector start = {};
};

std::vector<Flag> input_flags();
Input load_input(const Arguments& arguments);

}  // namespace lqp::cli
