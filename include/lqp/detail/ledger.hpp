#pragma once

#include <chrono>
#include <lqp/detail/workers.hpp>
#include <lqp/options.hpp>
#include <vector>

namespace lqp::detail {

/// Why a solve has to end early. A team agrees on the largest.
enum class Halt { none, time_limit, interrupted };

/// The counts, limits and records of one solve, shared by the driver and all that it runs.
class Ledger {
  using Clock = std::chrono::steady_clock;

 public:
  Index evaluations = 0;
  double tolerance = 0;
  Index factorizations = 0;
  Workers* workers = nullptr;
  /// Whether the start is likely to be near a solution.
  bool warm = false;
  /// What a method has to say about the solve: the methods that it ran, whether its last point
  /// need not be its best, whether it saw that F is not monotone, and its proof of infeasibility.
  std::string used;
  bool wants_best_point = false;
  bool not_monotone = false;
  std::vector<long double> certificate;
  bool certificate_is_of_a_fit = false;

  template <class Scalar>
  void open(const OptionsOf<Scalar>& options) {
    started_ = Clock::now();
    evaluations = factorizations = 0;
    used.clear();
    warm = wants_best_point = not_monotone = false;
    tolerance = options.tolerance;
    time_limit_ = options.time_limit;
    interrupt_ = options.interrupt;
    recording_ = static_cast<bool>(options.observer);
    records_.clear();
    if (recording_) records_.reserve(16);
  }

  /// For a solve within this one: the same limits and threads, with counts of its own.
  Ledger aside() const {
    Ledger other;
    other.tolerance = tolerance;
    other.workers = workers;
    other.started_ = started_;
    other.time_limit_ = time_limit_;
    other.interrupt_ = interrupt_;
    return other;
  }

  [[gnu::noinline]] double seconds() const {
    return std::chrono::duration<double>(Clock::now() - started_).count();
  }

  Halt halt() const {
    if (interrupt_ && interrupt_->load(std::memory_order_relaxed)) return Halt::interrupted;
    return time_limit_ < infinity && seconds() >= time_limit_ ? Halt::time_limit : Halt::none;
  }

  void record(std::string_view name, double value) {
    if (recording_) [[unlikely]]
      keep(name, value);
  }
  std::span<const Record> records() const { return records_; }
  void clear_records() { records_.clear(); }

 private:
  [[gnu::noinline]] void keep(std::string_view name, double value) {
    for (Record& record : records_) {
      if (record.name == name) {
        record.value = value;
        return;
      }
    }
    records_.push_back({name, value});
  }

  Clock::time_point started_;
  double time_limit_ = infinity;
  const std::atomic<bool>* interrupt_ = nullptr;
  bool recording_ = false;
  std::vector<Record> records_;
};

}  // namespace lqp::detail
