#pragma once

#include <cstddef>

namespace lqp::testing {

/// Calls of malloc by this thread so far. Sanitizers replace malloc, so there it stays at zero.
std::size_t allocations();
bool counts_allocations();

}  // namespace lqp::testing
