// The condition of a variable that is fixed, as the market of a numeraire. Pyomo writes a number in
// the place of the fixed p, and adds a variable v and an equality:
//   complements(p >= 0, F >= 0)   becomes   v ≥ 0 ⟂ p   and   v = F.
// That is one equation too many, unless the modeller has freed another variable.
#pragma once

#include "ampl/assignment.hpp"

namespace lqp::ampl {

struct KeptCondition {
  /// The two equations of v.
  int pair, equality;
  /// v, from its equality.
  Pairing::Auxiliary stand_in;
  /// The values that the pair allows it.
  double lower, upper;
};

inline std::vector<KeptCondition> kept_conditions(const System& system) {
  const NlFile& model = system.model;
  std::vector<int> equality_in(model.rows.size(), -1);
  for (int e = 0; e < std::ssize(system.equations); ++e) {
    if (system.equations[e].complement < 0) equality_in[system.equations[e].row()] = e;
  }
  std::vector<double> x, bodies(model.rows.size());
  x.reserve(model.variables.size());
  for (const NlFile::Variable& variable : model.variables) x.push_back(variable.nearest(0));
  model.bodies(x.data(), bodies.data());

  std::vector<KeptCondition> found;
  for (int e = 0; e < std::ssize(system.equations); ++e) {
    const Equation& pair = system.equations[e];
    const int v = pair.complement;
    if (v < 0 || system.uses[v].size() != 1) continue;
    const NlFile::Variable& own = model.variables[v];
    const auto [row, coefficient] = system.uses[v][0];
    const bool is_constant = std::ranges::all_of(
        pair.occurrences, [&](const Occurrence& each) { return each.variable == v; });
    if (!is_constant || !own.linear || own.fixed() || equality_in[row] < 0 || coefficient == 0)
      continue;
    double f = 0;
    for (const auto [i, weight] : pair.function) f += weight * (bodies[i] - model.rows[i].target());
    const auto [lower, upper] = system.stated_bounds(v);
    if (std::isnan(f) || (f > 0 && std::isinf(lower)) || (f < 0 && std::isinf(upper))) continue;
    found.push_back({e,
                     equality_in[row],
                     {v, {row, -1 / coefficient}},
                     f < 0 ? upper : own.lower,
                     f > 0 ? lower : own.upper});
  }
  return found;
}

/// Turns into checks those that no variable needs, as long as there are too many equations.
/// Returns the rows of the others.
inline std::vector<int> set_aside_kept_conditions(System& system) {
  const std::vector<KeptCondition> found = kept_conditions(system);
  if (found.empty()) return {};

  // An inequality determines nothing, so it is the last to get a variable.
  std::vector<int> turn(system.equations.size());
  for (const KeptCondition& kept : found) turn[kept.equality] = kept.lower == kept.upper ? 1 : 2;
  Assignment assignment(system);
  for (const int now : {0, 1, 2})
    assignment.grow(Fit::foreign, [&](int e) { return turn[e] == now; });

  std::ptrdiff_t excess = system.excess();
  std::vector<int> needed;
  std::vector<bool> aside(system.equations.size());
  for (const auto& [pair, equality, stand_in, lower, upper] : found) {
    if (aside[equality]) continue;
    if (excess <= 0 || assignment.variable_of[equality] >= 0) {
      needed.push_back(stand_in.value.row);
      continue;
    }
    --excess;
    aside[pair] = aside[equality] = true;
    system.is_sought[stand_in.variable] = false;
    system.auxiliaries.push_back(stand_in);
    system.checks.push_back({Pairing::Check::Kind::kept, {stand_in.value}, lower, upper});
  }
  std::vector<Equation> rest;
  for (int e = 0; e < std::ssize(aside); ++e) {
    if (!aside[e]) rest.push_back(std::move(system.equations[e]));
  }
  system.equations = std::move(rest);
  return needed;
}

}  // namespace lqp::ampl
