// The equations of a model, and the variables that each of them holds.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>
#include <utility>

#include "ampl/pairing.hpp"
#include "io/error.hpp"

namespace lqp::ampl {

/// How well a variable goes with an equation, the best first.
enum class Fit {
  /// It is the stated complement, or the v of v = f(others).
  subject,
  /// The equality is linear in it, and it has no start.
  linear_unstarted,
  linear,
  nonlinear,
  /// One of the two has another complement.
  foreign
};

struct Occurrence {
  int variable;
  Fit fit;
  /// The derivative near the start.
  double slope;
};

/// An equality, or a complementarity condition.
struct Equation {
  /// The variable that it is complementary to, or −1.
  int complement;
  std::vector<Pairing::Term> function;
  /// The best fit first. Fixed and auxiliary variables do not count, but a complement at whose
  /// bound the condition can hold does.
  std::vector<Occurrence> occurrences = {};

  /// The row that holds the modeller's expression.
  int row() const { return function.back().row; }
};

[[noreturn]] inline void refuse_shape(const NlFile& model, const std::string& cause) {
  throw io::FileError(model.path, "the system is not square: " + cause);
}

class System {
 public:
  struct Use {
    int row;
    double coefficient;
  };

  const NlFile& model;
  /// For each variable: the row that it is complementary to or −1, and the rows that list it.
  std::vector<int> partner;
  std::vector<std::vector<Use>> uses;
  /// Whether it is one of the variables that the equations have to determine.
  std::vector<bool> is_sought;
  /// The variables in no pair that need no equality, the unused before the fixed.
  std::vector<int> idle;

  std::vector<Equation> equations;
  std::vector<Pairing::Auxiliary> auxiliaries;
  std::vector<Pairing::Check> checks;

  explicit System(const NlFile& file)
      : model(file),
        partner(file.variables.size(), -1),
        uses(file.variables.size()),
        is_sought(file.variables.size(), true),
        taken_(file.rows.size()) {
    read_rows();
    find_idle();
    for (int j = 0; j < std::ssize(partner); ++j) {
      if (partner[j] >= 0) equations.push_back({j, function_of(j)});
    }
    for (int i = 0; i < std::ssize(model.rows); ++i) {
      if (!taken_[i]) equations.push_back({-1, {{i, 1}}});
    }
    const Probes probes{derivatives_near_start(0.01), derivatives_near_start(0.5)};
    for (Equation& equation : equations) find_occurrences(equation, probes);
  }

  /// How many more equations there are than variables.
  std::ptrdiff_t excess() const {
    return std::ssize(equations) - std::count(is_sought.begin(), is_sought.end(), true);
  }

  /// The bounds that a variable's F is complementary to.
  std::pair<double, double> stated_bounds(int j) const {
    if (partner[j] < 0) return {-HUGE_VAL, HUGE_VAL};
    const NlFile::Row& row = model.rows[partner[j]];
    return {std::isinf(row.upper) ? model.variables[j].lower : -HUGE_VAL,
            std::isinf(row.lower) ? model.variables[j].upper : HUGE_VAL};
  }

 private:
  using Probes = std::array<std::vector<double>, 2>;

  bool moves(const NlFile::Row& row, const NlFile::Entry& entry) const {
    return !model.variables[entry.variable].fixed() &&
           (!row.linear || entry.linear_coefficient != 0);
  }

  void read_rows() {
    for (int i = 0; i < std::ssize(model.rows); ++i) {
      const NlFile::Row& row = model.rows[i];
      for (const NlFile::Entry& entry : row.entries)
        uses[entry.variable].push_back({i, entry.linear_coefficient});
      if (row.complements >= 0) {
        taken_[i] = true;
        if (const int other = std::exchange(partner[row.complements], i); other >= 0) {
          refuse_shape(model, model.variables[row.complements].name + " is complementary to both " +
                                  model.rows[other].name + " and " + row.name);
        }
      } else if (std::ranges::none_of(row.entries, [&](auto entry) { return moves(row, entry); })) {
        taken_[i] = true;
        checks.push_back({Pairing::Check::Kind::constant,
                          {{i, 1}},
                          row.lower - row.target(),
                          row.upper - row.target()});
      } else if (row.lower != row.upper) {
        refuse_shape(model, row.name + " is an inequality that is complementary to no variable");
      }
    }
  }

  void find_idle() {
    const auto is_unused = [&](int j) {
      return std::ranges::all_of(
          uses[j], [&](Use use) { return model.rows[use.row].linear && use.coefficient == 0; });
    };
    for (int j = 0; j < std::ssize(partner); ++j) {
      is_sought[j] = partner[j] >= 0 || !(is_unused(j) || model.variables[j].fixed());
      if (!is_sought[j]) idle.push_back(j);
    }
    std::stable_partition(idle.begin(), idle.end(), is_unused);
  }

  /// The F of a paired variable, with the expression in the place of an auxiliary variable.
  std::vector<Pairing::Term> function_of(int j) {
    const Pairing::Term stated{partner[j], 1};
    const NlFile::Row& row = model.rows[stated.row];
    if (!row.linear || row.entries.size() != 1) return {stated};
    const int v = row.entries[0].variable;
    const NlFile::Variable& variable = model.variables[v];
    if (partner[v] >= 0 || !variable.linear || uses[v].size() != 2 ||
        std::isfinite(variable.lower) || std::isfinite(variable.upper))
      return {stated};
    const Use definition = uses[v][uses[v][0].row == stated.row ? 1 : 0];
    if (taken_[definition.row] || definition.coefficient == 0) return {stated};
    taken_[definition.row] = true;
    is_sought[v] = false;
    auxiliaries.push_back({v, {definition.row, -1 / definition.coefficient}});
    return {stated, {definition.row, -row.entries[0].linear_coefficient / definition.coefficient}};
  }

  /// At a point with no special values, so that a derivative is not constant by accident.
  std::vector<double> derivatives_near_start(double spread) const {
    constexpr double golden_ratio = 1.618033988749895;
    std::vector<double> x, derivatives(model.jacobian_size);
    for (const NlFile::Variable& variable : model.variables) {
      const double factor = 1 + spread * std::fmod(golden_ratio * double(x.size() + 1), 1.0);
      x.push_back(variable.nearest((variable.start != 0 ? variable.start : 1) * factor));
    }
    model.jacobian(x.data(), derivatives.data());
    return derivatives;
  }

  /// The file says which variables are linear in every row, but not which are in a given one.
  Fit fit_of(const NlFile::Entry& entry, const Probes& probes) const {
    const auto differs = [&](const std::vector<double>& derivatives) {
      return std::islessgreater(derivatives[entry.place], entry.linear_coefficient);
    };
    if (entry.linear_coefficient == 0 || std::ranges::any_of(probes, differs))
      return Fit::nonlinear;
    return model.variables[entry.variable].has_start ? Fit::linear : Fit::linear_unstarted;
  }

  void find_occurrences(Equation& equation, const Probes& probes) const {
    std::vector<Occurrence>& found = equation.occurrences;
    const NlFile::Row& row = model.rows[equation.row()];
    std::array<int, 2> on_side{};
    for (const NlFile::Entry& entry : row.entries) {
      if (!is_sought[entry.variable] || !moves(row, entry)) continue;
      const double slope = probes[0][entry.place];
      found.push_back({entry.variable, fit_of(entry, probes),
                       std::isfinite(slope) ? slope : entry.linear_coefficient});
      if (found.back().fit < Fit::nonlinear) ++on_side[found.back().slope > 0];
    }
    for (Occurrence& each : found) {
      if (equation.complement >= 0 || partner[each.variable] >= 0) {
        each.fit = each.variable == equation.complement ? Fit::subject : Fit::foreign;
      } else if (each.fit < Fit::nonlinear && std::abs(each.slope) == 1 &&
                 on_side[each.slope > 0] == 1) {
        each.fit = Fit::subject;
      }
    }
    if (const int own = equation.complement; own >= 0) {
      const auto [lower, upper] = stated_bounds(own);
      if (std::isfinite(lower) || std::isfinite(upper)) found.push_back({own, Fit::subject, 0});
    }
    // Of equal fits, the left side of v = w comes first, and otherwise the largest term.
    std::ranges::stable_sort(found, {}, [&](const Occurrence& each) {
      const NlFile::Variable& own = model.variables[each.variable];
      const double term = std::abs(each.slope * (own.start != 0 ? own.start : 1));
      return std::tuple(each.fit, own.has_start, each.fit == Fit::subject ? -each.slope : -term);
    });
  }

  /// The rows that are not, or no longer, plain equalities.
  std::vector<bool> taken_;
};

}  // namespace lqp::ampl
