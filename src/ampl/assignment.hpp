// A largest matching of equations with variables. Unlike that of a factorisation, it need not be
// square or complete, and it grows in stages.
#pragma once

#include "ampl/system.hpp"

namespace lqp::ampl {

class Assignment {
 public:
  /// Both are −1 where there is none.
  std::vector<int> variable_of, equation_of;

  explicit Assignment(const System& system)
      : variable_of(system.equations.size(), -1),
        equation_of(system.partner.size(), -1),
        equations_(system.equations) {}

  /// Matches as many more as it can of the equations that `wanted` picks, by fits no worse than
  /// `worst`. What is matched stays so, though perhaps with another.
  void grow(Fit worst, const auto& wanted) {
    std::vector<int> open;
    for (int e = 0; e < std::ssize(equations_); ++e) {
      if (variable_of[e] < 0 && wanted(e)) open.push_back(e);
    }
    do {
      augment_from(open, worst);
    } while (std::erase_if(open, [&](int e) { return variable_of[e] >= 0; }) > 0);
  }
  void grow(Fit worst) {
    grow(worst, [](int /*e*/) { return true; });
  }

 private:
  /// Searches breadth first from all roots at once. The trees are disjoint, so each may flip the
  /// path to the first free variable that it meets.
  void augment_from(const std::vector<int>& roots, Fit worst) {
    std::vector<int> reached_from(equation_of.size(), -1);
    std::vector<std::pair<int, int>> queue;
    queue.reserve(equations_.size());
    for (const int root : roots) queue.emplace_back(root, root);
    for (std::size_t next = 0; next < queue.size(); ++next) {
      const auto [e, root] = queue[next];
      if (variable_of[root] >= 0) continue;
      const auto within_reach = [&](const Occurrence& each) {
        return each.fit <= worst && reached_from[each.variable] < 0;
      };
      const std::vector<Occurrence>& held = equations_[e].occurrences;
      const auto free = std::ranges::find_if(held, [&](const Occurrence& each) {
        return within_reach(each) && equation_of[each.variable] < 0;
      });
      if (free != held.end()) {
        reached_from[free->variable] = e;
        for (int j = free->variable; j >= 0;) {
          equation_of[j] = reached_from[j];
          std::swap(j, variable_of[equation_of[j]]);
        }
        continue;
      }
      for (const Occurrence& each : held) {
        if (!within_reach(each)) continue;
        reached_from[each.variable] = e;
        queue.emplace_back(equation_of[each.variable], root);
      }
    }
  }

  const std::vector<Equation>& equations_;
};

}  // namespace lqp::ampl
