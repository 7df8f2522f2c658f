// The values that a user has given to PATH's options, and what they mean to lqp.
#pragma once

#include <map>
#include <sstream>
#include <vector>

#include "path_options/linearisation_limit.hpp"
#include "path_options/table.hpp"

namespace lqp::path {

/// NaN if it is none. Fortran, and so many an option file, writes an exponent with D.
inline double number_in(std::string word) {
  if (word == "inf" || word == "+inf" || word == "infinity") return infinity;
  std::ranges::replace(word, 'd', 'e');
  std::istringstream stream(word);
  stream.imbue(std::locale::classic());
  double value = 0;
  return stream >> value && stream.eof() ? value : detail::not_a_number<double>;
}

/// Yes is 1 and no is 0. A bad value is refused under the name that the user wrote.
inline double value_of(Kind kind, std::string_view name, std::string_view text) {
  const std::string word = in_lower_case(text);
  const double value = number_in(word);
  if (kind == Kind::yes_or_no) {
    if (word == "yes" || word == "true" || word == "on" || value == 1) return 1;
    if (word == "no" || word == "false" || word == "off" || value == 0) return 0;
    detail::refuse(name, " needs yes or no, not '", text, "'");
  }
  if (std::isnan(value)) detail::refuse(name, " needs a number, not '", text, "'");
  if (kind == Kind::tolerance || kind == Kind::seconds) {
    detail::require_in_range(
        name, kind == Kind::seconds ? Range::closed(0, infinity) : Range::from(0), value);
    return value;
  }
  const int least = kind == Kind::positive_count ? 1 : 0;
  if (value != std::floor(value) || value < least)
    detail::refuse(name, " needs a whole number from ", least, " on, not '", text, "'");
  return std::min(value, 1e18);
}

class Choices {
 public:
  /// The last setting of an option counts. Returns nothing for a name that is not in the table, and
  /// throws std::invalid_argument for a value that does not fit.
  std::optional<Entry> set(std::string_view name, std::string_view value) {
    const std::optional<Entry> entry = find_option(name);
    if (entry && entry->kind != Kind::ignored) {
      const double number = value_of(entry->kind, name, value);
      values_[entry->name] = number;
    } else if (entry && std::ranges::find(ignored_, entry->name) == ignored_.end()) {
      ignored_.emplace_back(entry->name);
    }
    return entry;
  }
  /// These two take a name as the table has it.
  void unset(std::string_view name) {
    values_.erase(name);
    std::erase(ignored_, name);
  }
  std::optional<double> operator[](std::string_view name) const {
    const auto found = values_.find(name);
    return found == values_.end() ? std::nullopt : std::optional(found->second);
  }

  /// In the order in which they were first set.
  const std::vector<std::string>& ignored() const { return ignored_; }

  /// Sets the tolerance and the time limit, where they were given.
  void apply(Options& options) const {
    if (const auto tolerance = (*this)["convergence_tolerance"]) options.tolerance = tolerance;
    options.time_limit = (*this)["time_limit"].value_or(options.time_limit);
  }

  /// The cumulative limit counts PATH's pivots, which have no counterpart here. But PATH spends at
  /// least one on each linearisation, so it bounds those too.
  LinearisationLimit linearisation_limit() const {
    const std::string_view major = "major_iteration_limit", pivots = "cumulative_iteration_limit";
    const std::string_view least =
        (*this)[major].value_or(infinity) <= (*this)[pivots].value_or(infinity) ? major : pivots;
    const std::optional<double> limit = (*this)[least];
    return limit ? LinearisationLimit(Index(*limit), least) : LinearisationLimit();
  }

 private:
  /// The keys point into the table.
  std::map<std::string_view, double> values_;
  std::vector<std::string> ignored_;
};

}  // namespace lqp::path
