#pragma once

#include "runtime/methods.hpp"
#include "runtime/one_of.hpp"

namespace lqp::runtime {

/// Has a file to itself, since it is the slowest thing to compile.
AnyMethod erase(std::string name, const FlexibleMethod& method);

}  // namespace lqp::runtime
