// From the flags of `solve` to a problem in memory.
#pragma once

#include <functional>
#include <lqp/any_function.hpp>
#include <lqp/problem.hpp>

#include "cli/arguments.hpp"

namespace lqp::cli {

struct Input {
  /// Builds F from the data as read. That belongs to the time of the solve; reading does not.
  std::function<AnyFunction()> make_function;
  Bound<> lower = 0, upper = infinity;
  Vector start = {};
  /// The user's names for the unknowns, if any.
  std::vector<std::string> names = {};

  /// Unknowns count from 1 on the command line, as the lines of a file do.
  std::string name(Index i) const {
    return std::size_t(i) < names.size() ? names[i] : detail::text("x", i + 1);
  }
};

std::vector<Flag> input_flags();
Input load_input(const Arguments& arguments);

}  // namespace lqp::cli
