// Where a model has too few equations and where too many: the coarse decomposition of Dulmage and
// Mendelsohn. In a connected model its parts are nearly everything, so the culprits are sought
// among what the stated pairs and the definitions leave over.
#pragma once

#include "ampl/assignment.hpp"
#include "ampl/names.hpp"

namespace lqp::ampl {

class Imbalance {
 public:
  /// `paired` keeps to the stated pairs, and `defined` is its stage that holds only definitions.
  Imbalance(const System& system, const Assignment& defined, const Assignment& paired)
      : system_(system), defined_(defined), paired_(paired) {
    Assignment largest = paired;
    largest.grow(Fit::foreign);
    std::vector<std::vector<int>> held(system.equations.size()), holders(system.partner.size());
    for (int e = 0; e < std::ssize(held); ++e) {
      for (const Occurrence& each : system.equations[e].occurrences) {
        held[e].push_back(each.variable);
        holders[each.variable].push_back(e);
      }
      if (largest.variable_of[e] < 0) over_.equations.push_back(e);
    }
    for (int j = 0; j < std::ssize(holders); ++j) {
      if (system.is_sought[j] && largest.equation_of[j] < 0) under_.variables.push_back(j);
    }
    extend(under_.variables, under_.equations, holders, largest.variable_of);
    extend(over_.equations, over_.variables, held, largest.equation_of);
  }

  bool exists() const { return missing() > 0 || extra() > 0; }

  /// Several lines, of which the first continues a sentence.
  std::string describe() const {
    const auto equations_are = [](std::ptrdiff_t count) {
      return detail::counted(count, "equation") + (count == 1 ? " is" : " are");
    };
    std::string out = missing() > 0 ? equations_are(missing()) + " missing" : "";
    if (extra() > 0) out += (out.empty() ? "" : ", and ") + equations_are(extra()) + " too many";
    out += "." + undefined_variables() + spare_equations();
    if (missing() > 0) out += describe("Under", under_) + "\nAdd an equation, or fix a variable.";
    if (extra() > 0) {
      out += describe("Over", over_) +
             "\nLeave out an equation, or free a variable."
             "\nA numeraire's market may stay only as the complement of its fixed price.";
    }
    return out;
  }

 private:
  struct Part {
    std::vector<int> variables, equations;
  };

  /// Adds all that alternating paths reach from the unmatched `own`, the nearest first.
  static void extend(std::vector<int>& own, std::vector<int>& others,
                     const std::vector<std::vector<int>>& neighbours,
                     const std::vector<int>& match_of_other) {
    std::vector<bool> seen(match_of_other.size());
    for (std::size_t next = 0; next < own.size(); ++next) {
      for (const int other : neighbours[own[next]]) {
        if (seen[other]) continue;
        seen[other] = true;
        others.push_back(other);
        own.push_back(match_of_other[other]);
      }
    }
  }

  std::ptrdiff_t missing() const {
    return std::ssize(under_.variables) - std::ssize(under_.equations);
  }
  std::ptrdiff_t extra() const { return std::ssize(over_.equations) - std::ssize(over_.variables); }

  std::string_view variable_name(int j) const { return system_.model.variables[j].name; }
  std::string_view equation_name(int e) const {
    return system_.model.rows[system_.equations[e].row()].name;
  }
  std::string listed(const std::vector<int>& some,
                     std::string_view (Imbalance::*name)(int) const) const {
    std::vector<std::string_view> names;
    names.reserve(some.size());
    for (const int k : some) names.push_back((this->*name)(k));
    return by_family(names);
  }

  std::string describe(const char* kind, const Part& part) const {
    std::string out = detail::text(
        "\n", kind, "-determined: ", detail::counted(part.variables.size(), "variable"), " in ",
        detail::counted(part.equations.size(), "equation"), ".");
    if (!part.variables.empty())
      out += "\n  Variables: " + listed(part.variables, &Imbalance::variable_name);
    if (!part.equations.empty())
      out += "\n  Equations: " + listed(part.equations, &Imbalance::equation_name);
    return out;
  }

  /// A variable with no definition in a family that mostly has one is the best guess, since it may
  /// have taken the equality of the variable that is left over.
  std::string undefined_variables() const {
    std::map<std::string_view, int> majority;
    for (int j = 0; j < std::ssize(system_.partner); ++j) {
      if (system_.is_sought[j])
        majority[family_of(variable_name(j))] += defined_.equation_of[j] >= 0 ? 1 : -1;
    }
    const auto is_gap = [&](int j) {
      return defined_.equation_of[j] < 0 && majority[family_of(variable_name(j))] > 0;
    };
    std::vector<int> culprits, other_gaps;
    for (const int j : under_.variables) {
      if (paired_.equation_of[j] < 0) {
        culprits.push_back(j);
      } else if (is_gap(j)) {
        other_gaps.push_back(j);
      }
    }
    const auto rest = std::stable_partition(culprits.begin(), culprits.end(), is_gap);
    if (std::ssize(other_gaps) == culprits.end() - rest) std::ranges::copy(other_gaps, rest);
    if (culprits.empty()) return "";
    return "\nNo equation defines " + listed(culprits, &Imbalance::variable_name) + ".";
  }

  /// Of two equations for one variable either may be the wrong one, so both are named.
  std::string spare_equations() const {
    constexpr int rivals_shown = 3;
    std::string out;
    std::vector<int> others;
    int rivals = 0;
    for (const int e : over_.equations) {
      if (paired_.variable_of[e] >= 0) continue;
      const std::vector<Occurrence>& held = system_.equations[e].occurrences;
      const bool has_subject = held.size() == 1 || (!held.empty() && held[0].fit == Fit::subject);
      const int rival = has_subject ? paired_.equation_of[held[0].variable] : -1;
      if (rival >= 0 && rivals++ < rivals_shown) {
        out += detail::text("\nBoth ", equation_name(rival), " and ", equation_name(e),
                            " determine ", variable_name(held[0].variable), ".");
      } else {
        others.push_back(e);
      }
    }
    if (others.empty()) return out;
    return out + "\nNo variable is left for " + listed(others, &Imbalance::equation_name) + ".";
  }

  const System& system_;
  const Assignment &defined_, &paired_;
  Part under_, over_;
};

}  // namespace lqp::ampl
