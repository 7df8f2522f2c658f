#include "cli/terminal.hpp"

#include <unistd.h>

#include <csignal>
#include <ctime>
#include <iostream>

namespace lqp::cli {
namespace {

std::atomic<bool> interrupted{false};
std::atomic<std::time_t> first_interrupt{0};

// `timeout` and job launchers send the same signal twice in a row; that is still one request.
void on_interrupt(int signal) {
  const std::time_t now = std::time(nullptr);
  if (!interrupted.exchange(true)) {
    first_interrupt = now;
  } else if (now > first_interrupt + 1) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

}  // namespace

const std::atomic<bool>& catch_interrupts() {
  std::signal(SIGINT, on_interrupt);
  std::signal(SIGTERM, on_interrupt);
  // mpiexec passes this one on without killing the job a second later.
  std::signal(SIGUSR1, on_interrupt);
  return interrupted;
}

ProgressLine::ProgressLine()
    : enabled_(isatty(STDERR_FILENO) != 0),
      next_(std::chrono::steady_clock::now() + std::chrono::milliseconds(500)) {}

void ProgressLine::show(const std::string& line) {
  std::cerr << "\r\033[K" << line.substr(0, 79) << std::flush;
  shown_ = true;
  next_ = std::chrono::steady_clock::now() + std::chrono::milliseconds(200);
}

void ProgressLine::clear() {
  if (shown_) std::cerr << "\r\033[K" << std::flush;
  shown_ = false;
}

}  // namespace lqp::cli
