// The rows that a solve leaves out, at its answer.
#pragma once

#include <lqp/problem/options.hpp>
#include <lqp/transform/scaling/accuracy.hpp>

#include "ampl/equations.hpp"

namespace lqp::ampl {

class CheckedRows {
 public:
  using Kind = Pairing::Check::Kind;

  /// `variables` has the auxiliary ones at zero.
  CheckedRows(const NlFile& file, const Pairing& pairing, const Vector& variables,
              const Options& options) {
    if (pairing.checks.empty()) return;
    Vector bodies(file.rows.size()), derivatives(file.jacobian_size);
    file.bodies(variables.data(), bodies.data());
    file.jacobian(variables.data(), derivatives.data());
    // Without it, a row whose terms all vanish would be judged by their rounding errors.
    const double least_size = accuracy * std::min(1.0, variables.lpNorm<Eigen::Infinity>());
    const double relative = options.rtol && *options.rtol < infinity ? *options.rtol : accuracy;
    for (const Pairing::Check& check : pairing.checks) {
      double value = 0, size = 0;
      for (const auto [i, weight] : check.function) {
        const NlFile::Row& row = file.rows[i];
        double rest = bodies[i], terms = std::abs(row.target());
        for (const NlFile::Entry& entry : row.entries) {
          const double slope = derivatives[entry.place], x = variables[entry.variable];
          if (!std::isfinite(slope) || x == 0) continue;
          rest -= slope * x;
          const bool is_exact = file.variables[entry.variable].fixed();
          terms += std::abs(slope) * std::max(std::abs(x), is_exact ? 0 : least_size);
        }
        value += weight * (bodies[i] - row.target());
        size += std::abs(weight) * (terms + std::abs(rest));
      }
      const double error = std::isfinite(value)
                               ? std::max({0.0, check.lower - value, value - check.upper})
                               : infinity;
      const NlFile::Row& row = file.rows[check.function.back().row];
      // Pyomo adds up the terms of fixed variables, so that the file holds none of their sizes.
      const double absolute =
          row.entries.empty() ? detail::tolerance_of(options) : options.tolerance.value_or(0);
      const bool holds = error < infinity && error <= std::max(absolute, relative * size);
      rows_.push_back({row.name, check.kind, error, row.entries.empty() ? 0 : size, holds});
    }
    std::ranges::stable_sort(rows_, std::greater{}, [](const Row& row) {
      return row.size > 0 && row.error < infinity ? row.error / row.size : row.error;
    });
  }

  bool fails(Kind kind) const {
    return std::ranges::any_of(rows_,
                               [&](const Row& row) { return row.kind == kind && !row.holds; });
  }

  /// Of the rows that have to hold and do not.
  double largest_error() const {
    double largest = 0;
    for (const Row& row : rows_) {
      if (!row.holds && row.kind != Kind::excused) largest = std::max(largest, row.error);
    }
    return largest;
  }

  /// Each of these gives whole lines, the worst row first.
  std::string failures(Kind kind) const {
    const char* const verdict = kind == Kind::constant ? " has only fixed variables, and is false"
                                : kind == Kind::kept   ? " does not hold"
                                                       : " is excused by its fixed variable";
    return lines("", verdict, [&](const Row& row) { return !row.holds && row.kind == kind; });
  }
  std::string confirmations() const {
    return lines("Checked: ", " holds", [](const Row& row) { return row.holds; });
  }

 private:
  static constexpr double accuracy = detail::Accuracy{}.small;

  struct Row {
    std::string_view name;
    Kind kind;
    double error, size;
    bool holds;
  };

  std::string lines(const char* lead, const char* verdict, const auto& wanted) const {
    std::vector<Row> found;
    std::ranges::copy_if(rows_, std::back_inserter(found), wanted);
    if (found.empty()) return "";
    return first_few(std::ssize(found), 3, "\n",
                     [&](Index k) {
                       const Row& row = found[k];
                       return detail::text(lead, row.name, verdict, "; it is ", amount(row), ".");
                     }) +
           "\n";
  }

  static std::string amount(const Row& row) {
    if (row.error == infinity) return "undefined";
    return detail::text(
        "off by ", detail::Rounded{row.error},
        row.size > 0 ? detail::text(" in terms of size ", detail::Rounded{row.size}) : "");
  }

  std::vector<Row> rows_;
};

}  // namespace lqp::ampl
