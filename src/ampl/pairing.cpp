#include "ampl/pairing.hpp"

#include <span>

#include "ampl/definitions.hpp"
#include "ampl/imbalance.hpp"
#include "ampl/kept_conditions.hpp"

namespace lqp::ampl {
namespace {

/// An equality has the sign that makes the diagonal positive.
std::vector<Pairing::Term> oriented(const Equation& equation, int variable) {
  if (equation.complement >= 0) return equation.function;
  const auto own = std::ranges::find(equation.occurrences, variable, &Occurrence::variable);
  return {{equation.row(), own != equation.occurrences.end() && own->slope < 0 ? -1.0 : 1.0}};
}

/// Each variable's equation. Those that the matching has left over go together in any order.
std::vector<Pairing::Unknown> unknowns_of(const System& system, const Assignment& paired) {
  std::vector<int> equation_of = paired.equation_of, spare;
  for (int e = int(system.equations.size()) - 1; e >= 0; --e) {
    if (const int stated = system.equations[e].complement; stated >= 0) {
      equation_of[stated] = e;
    } else if (paired.variable_of[e] < 0) {
      spare.push_back(e);
    }
  }
  std::vector<Pairing::Unknown> unknowns;
  for (int j = 0; j < std::ssize(equation_of); ++j) {
    if (!system.is_sought[j]) continue;
    if (equation_of[j] < 0) {
      equation_of[j] = spare.back();
      spare.pop_back();
    }
    const auto [lower, upper] = system.stated_bounds(j);
    unknowns.push_back({j, oriented(system.equations[equation_of[j]], j), lower, upper});
  }
  return unknowns;
}

/// `needed` are the rows of fixed variables' conditions that determine other variables. The
/// modeller may have meant that, or may have forgotten an equation.
std::string describe_closure(const System& system, const Assignment& paired,
                             const std::vector<int>& needed) {
  std::vector<bool> is_needed(system.model.rows.size());
  std::vector<std::string_view> conditions, undefined;
  for (const int row : needed) {
    is_needed[row] = true;
    conditions.emplace_back(system.model.rows[row].name);
  }
  for (int j = 0; j < std::ssize(system.partner); ++j) {
    const int e = paired.equation_of[j];
    if (system.is_sought[j] && (e < 0 || is_needed[system.equations[e].row()]))
      undefined.emplace_back(system.model.variables[j].name);
  }
  if (conditions.empty() || undefined.empty()) return "";
  return "No equation defines " + by_family(undefined) +
         ".\nThe condition of a fixed variable was used instead: " + by_family(conditions) + ".";
}

}  // namespace

Pairing::Pairing(const NlFile& model) {
  System system(model);
  const std::vector<int> needed = set_aside_kept_conditions(system);

  // Any pairing of the equalities has the same solutions; one with a strong diagonal is easier to
  // solve.
  Assignment defined(system);
  for (const Fit fit : {Fit::subject, Fit::linear_unstarted}) defined.grow(fit);
  Assignment paired = defined;
  for (const Fit fit : {Fit::linear, Fit::nonlinear}) paired.grow(fit);

  if (const Imbalance parts(system, defined, paired); parts.exists()) imbalance = parts.describe();
  const std::ptrdiff_t excess = system.excess();
  if (excess < 0 || excess > std::ssize(system.idle)) refuse_shape(model, imbalance);
  closure = describe_closure(system, paired, needed);
  // A fixed or unused variable stays if an equality would otherwise be left over, since that still
  // has to hold.
  for (const int j : std::span(system.idle).last(excess)) system.is_sought[j] = true;
  for (const int j : system.idle) {
    const NlFile::Variable& own = model.variables[j];
    if (!system.is_sought[j]) constants.push_back({j, own.nearest(own.start)});
  }

  unknowns = unknowns_of(system, paired);
  definitions = in_stages(system, unordered_definitions(system, {&defined, &paired}));
  auxiliaries = std::move(system.auxiliaries);
  checks = std::move(system.checks);
  for (const Equation& equation : system.equations) {
    if (equation.complement >= 0 && model.variables[equation.complement].fixed())
      checks.push_back({Check::Kind::excused, equation.function, 0, 0});
  }
}

}  // namespace lqp::ampl
