// PATH's limits on iterations. A major iteration of PATH solves one linearisation of F in full, so
// it counts those, where `Options::max_iterations` counts much smaller steps.
#pragma once

#include <Eigen/SparseCore>
#include <bit>
#include <lqp/driver/candidate.hpp>
#include <lqp/problem/options.hpp>
#include <lqp/problem/result.hpp>
#include <lqp/support/text.hpp>

namespace lqp::path {

/// Call `impose` before a solve, `note` with each Jacobian that the user's function gives, and
/// `conclude` with the result. It must stay in place meanwhile.
class LinearisationLimit {
 public:
  /// Only counts.
  LinearisationLimit() = default;
  /// `option` is the name for messages.
  LinearisationLimit(Index limit, std::string_view option) : limit_(limit), option_(option) {}

  /// Empty if there is no limit.
  std::string_view option() const { return option_; }
  bool allows_steps() const { return limit_ > 0; }
  Index jacobians() const { return jacobians_; }
  /// The Jacobians that differed from the one before.
  Index linearisations() const { return linearisations_; }

  /// Wraps the observer, so set that first. The driver tests a point before it asks the observer,
  /// so a Jacobian that confirms the answer never ends a solve.
  void impose(Options& options) {
    jacobians_ = linearisations_ = 0;
    has_stopped_ = false;
    if (option_.empty()) return;
    if (!allows_steps()) return check_only(options);
    options.observer = [this, observer = std::move(options.observer)](const Progress& progress) {
      if (observer && !observer(progress)) return false;
      has_stopped_ = linearisations_ > limit_;
      return !has_stopped_;
    };
  }

  void note(const Matrix& jacobian) {
    Fingerprint print;
    for (Index k = 0; k < jacobian.size(); ++k) print.add(k, jacobian.data()[k]);
    note(print);
  }
  void note(const Eigen::SparseMatrix<double>& jacobian) {
    Fingerprint print;
    for (Index j = 0; j < jacobian.cols(); ++j) {
      for (Eigen::SparseMatrix<double>::InnerIterator entry(jacobian, j); entry; ++entry)
        print.add(j * jacobian.rows() + entry.row(), entry.value());
    }
    note(print);
  }
  /// A Jacobian that is undefined is replaced by differences, which may be anything.
  void note_undefined() { note(Fingerprint{.is_finite = false}); }

  /// If this limit has ended the solve, the status and the message now say so.
  void conclude(Result& result) const {
    const Status ours = allows_steps() ? Status::interrupted : Status::iteration_limit;
    if (result.status != ours || (allows_steps() && !has_stopped_)) return;
    result.status = Status::iteration_limit;
    for (const char* const cause :
         {"The solve was interrupted. ", "The limit of 0 iterations was reached. "}) {
      if (const auto place = result.message.find(cause); place != std::string::npos)
        result.message.erase(place, std::string_view(cause).size());
    }
    result.message.insert(
        0, allows_steps() ? detail::text("The ", option_, " of ", limit_, " was reached. ")
                          : detail::text("The start is no solution, and ", option_, " is 0. "));
  }

 private:
  /// With no step there is no Newton correction to confirm a benchmark, whose data are seldom exact
  /// to rounding. So PATH's own tolerance applies, to the residual and to the backward error.
  static void check_only(Options& options) {
    constexpr double tolerance = 1e-6;
    options.max_iterations = 0;
    if (options.tolerance || options.rtol) return;
    options.termination = [](Candidate& start) {
      return start.meets_within_rounding(tolerance) && !(start.relative_residual() > tolerance);
    };
  }

  /// Stands for a matrix, which would be costly to keep. Stored zeros do not change it.
  struct Fingerprint {
    std::uint64_t sum = 0;
    bool is_finite = true;

    void add(Index place, double value) {
      if (value == 0) return;
      is_finite &= std::isfinite(value);
      // The finaliser of SplitMix64.
      auto z = std::bit_cast<std::uint64_t>(value) + 0x9e3779b97f4a7c15 * std::uint64_t(place + 1);
      z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
      z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
      sum += z ^ (z >> 31);
    }
  };

  void note(const Fingerprint& print) {
    linearisations_ += Index(jacobians_ == 0 || !print.is_finite || print.sum != last_);
    ++jacobians_;
    last_ = print.sum;
  }

  Index limit_ = std::numeric_limits<Index>::max();
  std::string_view option_;
  Index jacobians_ = 0, linearisations_ = 0;
  std::uint64_t last_ = 0;
  bool has_stopped_ = false;
};

}  // namespace lqp::path
