#pragma once

#include <functional>
#include <lqp/driver/ledger.hpp>
#include <lqp/support/compiled.hpp>

namespace lqp::detail {

/// Runs work that cannot be cut short. If the solve is halted first, this returns false and leaves
/// the work to end on a thread of its own, so the work must own all that it touches.
LQP_EXPORT bool run_abandonably(std::function<void()> work, double estimated_seconds,
                                const Ledger& ledger);

/// Whether such work is still going on. A program then waits for it as it exits.
LQP_EXPORT bool has_abandoned_work();

}  // namespace lqp::detail
