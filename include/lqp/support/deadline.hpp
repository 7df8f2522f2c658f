#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <lqp/support/types.hpp>

namespace lqp::detail {

/// Why work has to end early. Processes that share a solve agree on the largest.
enum class Halt { none, time_limit, interrupted };

/// A time limit, and a flag by which a signal handler or another thread can end it at once.
class Deadline {
  using Clock = std::chrono::steady_clock;

 public:
  /// Never passes, and does not read the clock.
  Deadline() = default;
  /// The clock starts here, at `spent` seconds.
  Deadline(double seconds, const std::atomic<bool>* interrupt, double spent = 0)
      : started_(Clock::now()), spent_(spent), limit_(seconds), interrupt_(interrupt) {}

  [[gnu::noinline]] double seconds() const {
    return spent_ + std::chrono::duration<double>(Clock::now() - started_).count();
  }
  double seconds_left() const { return std::max(0.0, limit_ - seconds()); }
  const std::atomic<bool>* interrupt() const { return interrupt_; }

  Halt halt() const {
    if (interrupt_ && interrupt_->load(std::memory_order_relaxed)) return Halt::interrupted;
    return limit_ < infinity && seconds() >= limit_ ? Halt::time_limit : Halt::none;
  }
  bool has_passed() const { return halt() != Halt::none; }

 private:
  Clock::time_point started_;
  double spent_ = 0, limit_ = infinity;
  const std::atomic<bool>* interrupt_ = nullptr;
};

/// Polls a deadline in a loop whose iterations vary in cost, once in 1e5 units of work.
class HaltCheck {
 public:
  explicit HaltCheck(const Deadline& deadline) : deadline_(deadline) {}

  /// `work` counts operations or entries.
  bool is_halted_after(double work) {
    work_ += work;
    if (work_ < 1e5) return false;
    work_ = 0;
    return deadline_.has_passed();
  }

 private:
  const Deadline& deadline_;
  double work_ = 0;
};

}  // namespace lqp::detail
