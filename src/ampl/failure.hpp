// What a failure's message says of the model's equations.
#pragma once

#include <lqp/problem/result.hpp>
#include <numeric>

#include "ampl/equations.hpp"

namespace lqp::ampl {

/// The points at which a solve found some equation undefined.
struct UndefinedPoints {
  Index count = 0;
  Vector last_variables, last_f;
};

inline std::string worst_equations(const Equations& equations, const Result& result,
                                   const Vector& variables) {
  const Vector errors = equations.errors(result.x, result.f);
  std::vector<Index> worst(errors.size());
  std::iota(worst.begin(), worst.end(), 0);
  std::stable_sort(worst.begin(), worst.end(),
                   [&](Index a, Index b) { return errors[a] > errors[b]; });
  std::erase_if(worst, [&](Index k) { return errors[k] <= 1e-6 * result.residual; });
  return first_few(std::min<Index>(std::ssize(worst), 3), 3, ".\n  ", [&](Index i) {
    return detail::text(equations.name(worst[i]), " is off by ", detail::Rounded{errors[worst[i]]},
                        equations.place(worst[i], variables));
  });
}

inline std::string conflicting_equations(const Equations& equations, const Vector& certificate) {
  std::vector<Index> rows;
  for (Index k = 0; k < certificate.size(); ++k) {
    if (certificate[k] != 0) rows.push_back(k);
  }
  return first_few(std::ssize(rows), 5, ", ", [&](Index i) { return equations.name(rows[i]); });
}

/// `result` is of the paired problem, and `variables` is its point in the model's variables.
inline std::string failure_message(const Equations& equations, const Result& result,
                                   const Vector& variables, const UndefinedPoints& met) {
  if (result.status == Status::not_finite && !result.f.allFinite()) {
    return equations.undefined(variables, result.f) +
           ". Start where the model is defined, or give bounds that keep it so.";
  }
  std::string message = result.message;
  const auto add = [&](const std::string& lead, const std::string& list) {
    if (!list.empty()) message += detail::text("\n", lead, ": ", list, ".");
  };
  if (result.status == Status::infeasible) {
    add("Equations that cannot hold", conflicting_equations(equations, result.certificate));
    return message;
  }
  add("Worst equations", worst_equations(equations, result, variables));
  if (met.count > 0) {
    add(detail::text("The model was undefined at ", met.count, " of the points tried. At the last"),
        equations.undefined(met.last_variables, met.last_f));
  }
  return message;
}

}  // namespace lqp::ampl
