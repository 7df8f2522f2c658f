#pragma once

#include <chrono>
#include <lqp/model/options.hpp>
#include <lqp/support/workers.hpp>
#include <vector>

namespace lqp::detail {

/// Why a solve has to end early. A team agrees on the largest.
enum class Halt { none, time_limit, interrupted };

/// The counts, limits and trace records of one solve, shared by the driver and all that it runs.
class Ledger {
  using Clock = std::chrono::steady_clock;

 public:
  Index evaluations = 0;
  Index factorizations = 0;
  /// Those that a method makes by parts; the space counts the others.
  Index proximal_calls = 0;
  /// Above this a bound on the residual will do in its place.
  double exact_below = infinity;
  /// The size of the largest factorisation that was not started, for want of memory.
  double refused_bytes = 0;
  /// From the driver alone: the residual for a method to aim at; that over the current one; and
  /// whether the current point lacks only evidence. The judge reads none of them.
  double tolerance = 0, reduction = 0;
  bool wants_evidence = false;
  /// To the driver: a method may go back to the best point, and wants to now.
  bool keeps_best = false, wants_best = false;
  /// The relative rounding error of F.
  double precision = 0;
  /// Whether the solve starts where the same driver's last one ended.
  bool continues = false;
  Workers* workers = nullptr;

  template <class Scalar>
  void open(const OptionsOf<Scalar>& options) {
    started_ = Clock::now();
    evaluations = factorizations = proximal_calls = 0;
    exact_below = infinity;
    refused_bytes = 0;
    wants_evidence = keeps_best = wants_best = false;
    precision = std::max<double>(epsilon_of<Scalar>, options.precision);
    tolerance = tolerance_of(options);
    time_limit_ = options.time_limit;
    interrupt_ = options.interrupt;
    threads_ = options.threads;
    recording_ = static_cast<bool>(options.observer);
    records_.clear();
    if (recording_) records_.reserve(16);
  }

  /// For a solve within this one: the same limits and threads, with counts of its own.
  Ledger aside() const {
    Ledger other;
    other.tolerance = tolerance;
    other.precision = precision;
    other.workers = workers;
    other.started_ = started_;
    other.time_limit_ = time_limit_;
    other.interrupt_ = interrupt_;
    return other;
  }

  /// The options for a solve of its own within this one, with the time that is left.
  Options limits() const {
    return {.time_limit = std::max(0.0, time_limit_ - seconds()),
            .threads = threads_,
            .interrupt = interrupt_};
  }

  [[gnu::noinline]] double seconds() const {
    return std::chrono::duration<double>(Clock::now() - started_).count();
  }

  Halt halt() const {
    if (interrupt_ && interrupt_->load(std::memory_order_relaxed)) return Halt::interrupted;
    return time_limit_ < infinity && seconds() >= time_limit_ ? Halt::time_limit : Halt::none;
  }

  /// For memory that the process does not hold yet.
  bool has_memory_for(double bytes) {
    // The method's vectors and the rest of the machine need room too.
    if (bytes < 1e7 || bytes < 0.7 * memory_left()) return true;
    refused_bytes = std::max(refused_bytes, bytes);
    return false;
  }

  void record(std::string_view name, double value) {
    if (recording_) [[unlikely]]
      keep(name, value);
  }
  std::span<const Record> records() const { return {records_.data(), records_.size()}; }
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
  int threads_ = 0;
  bool recording_ = false;
  std::vector<Record> records_;
};

/// For a loop whose turns differ much in length. It reads the clock after so much work.
class HaltCheck {
 public:
  explicit HaltCheck(const Ledger& ledger) : ledger_(ledger) {}

  /// `work` counts operations or entries.
  bool is_halted_after(double work) {
    if ((work_ += work) < 1e5) return false;
    work_ = 0;
    return ledger_.halt() != Halt::none;
  }

 private:
  const Ledger& ledger_;
  double work_ = 0;
};

}  // namespace lqp::detail
