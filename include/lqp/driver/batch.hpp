#pragma once

#include <lqp/problem/options.hpp>
#include <lqp/support/deadline.hpp>
#include <lqp/support/workers.hpp>
#include <mutex>

namespace lqp::detail {

int batch_threads(const auto& options) { return options.threads > 0 ? options.threads : cores(); }

/// Calls `solve_one(k, options, thread)` for each k below `count`, on all the threads that
/// `options` allows. Each gets one thread, and the time limit is for all. `entries` is the size of
/// one problem's data. The error of the first problem that throws is passed on, whatever the
/// threads' timing.
void run_batch(Index count, Index entries, const auto& options, auto solve_one) {
  require_valid(options);
  const Deadline deadline(options.time_limit, nullptr, options.seconds_spent);
  // Enough problems for a task to be worth handing to another thread.
  const Index together = std::max<Index>(1, 4096 / (entries + 16));
  std::atomic<Index> first_bad = count;
  std::exception_ptr failure;
  std::mutex failing;
  Workers workers;
  workers.allow(batch_threads(options));
  workers.each((count + together - 1) / together, [&](Index task, int thread) {
    auto own = options;
    if (count > 1) own.threads = 1;
    for (Index k = task * together; k < std::min(first_bad.load(), (task + 1) * together); ++k) {
      if (options.time_limit < infinity) own.time_limit = deadline.seconds_left();
      own.seconds_spent = 0;
      try {
        solve_one(k, own, thread);
      } catch (...) {
        const std::lock_guard lock(failing);
        if (k < first_bad) first_bad = k, failure = std::current_exception();
      }
    }
  });
  if (!failure) return;
  try {
    std::rethrow_exception(failure);
  } catch (const std::invalid_argument& error) {
    refuse("problem ", first_bad.load(), ": ", error.what());
  }
}

}  // namespace lqp::detail
