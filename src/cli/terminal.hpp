// Progress on a terminal, and Ctrl-C.
#pragma once

#include <atomic>
#include <chrono>
#include <string>

namespace lqp::cli {

/// From now on SIGINT, SIGTERM and SIGUSR1 set the returned flag. Another one, a second or more
/// later, ends the program.
const std::atomic<bool>& catch_interrupts();

/// One line on standard error that rewrites itself; nothing if that is not a terminal.
class ProgressLine {
 public:
  ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { clear(); }

  bool enabled() const { return enabled_; }
  /// True a few times a second, after the first half second.
  bool due() const { return enabled_ && std::chrono::steady_clock::now() >= next_; }
  void show(const std::string& line);
  void clear();

 private:
  bool enabled_;
  bool shown_ = false;
  std::chrono::steady_clock::time_point next_;
};

}  // namespace lqp::cli
