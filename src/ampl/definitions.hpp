// The variables with no start that an equality v = f(others) gives one.
#pragma once

#include "ampl/assignment.hpp"

namespace lqp::ampl {

/// Takes each variable's equality from the first of `choices` that has a fitting one.
inline std::vector<NlFile::Definition> unordered_definitions(
    const System& system, std::initializer_list<const Assignment*> choices) {
  std::vector<NlFile::Definition> found;
  std::vector<bool> is_defined(system.partner.size()), defines(system.equations.size());
  for (const Assignment* choice : choices) {
    for (int e = 0; e < std::ssize(system.equations); ++e) {
      const Equation& equation = system.equations[e];
      const int v = choice->variable_of[e];
      if (v < 0 || equation.complement >= 0 || defines[e] || is_defined[v]) continue;
      const Occurrence& own = *std::ranges::find(equation.occurrences, v, &Occurrence::variable);
      if (own.fit > Fit::linear_unstarted || system.model.variables[v].has_start) continue;
      is_defined[v] = defines[e] = true;
      found.push_back({v, equation.row(), own.slope});
    }
  }
  return found;
}

/// Kahn's topological order, in stages that need only earlier ones. It leaves out cycles, which
/// define nothing, and what depends on them.
inline std::vector<std::vector<NlFile::Definition>> in_stages(
    const System& system, const std::vector<NlFile::Definition>& definitions) {
  std::vector<const NlFile::Definition*> in_row(system.model.rows.size());
  for (const NlFile::Definition& definition : definitions) in_row[definition.row] = &definition;
  const auto for_each_dependent = [&](const NlFile::Definition& definition, const auto& visit) {
    for (const System::Use use : system.uses[definition.variable]) {
      if (use.row != definition.row && in_row[use.row] != nullptr) visit(*in_row[use.row]);
    }
  };
  std::vector<int> awaited(in_row.size());
  for (const NlFile::Definition& definition : definitions)
    for_each_dependent(definition, [&](const auto& dependent) { ++awaited[dependent.row]; });

  std::vector<std::vector<NlFile::Definition>> stages;
  std::vector<NlFile::Definition> ready;
  for (const NlFile::Definition& definition : definitions) {
    if (awaited[definition.row] == 0) ready.push_back(definition);
  }
  while (!ready.empty()) {
    for (const NlFile::Definition& definition : stages.emplace_back(std::exchange(ready, {}))) {
      for_each_dependent(definition, [&](const auto& dependent) {
        if (--awaited[dependent.row] == 0) ready.push_back(dependent);
      });
    }
  }
  return stages;
}

}  // namespace lqp::ampl
