// The parts of the log that speak of a point, in the model's names.
#pragma once

#include "path/model.hpp"
#include "path/output.hpp"

namespace lqp::path_library {

inline detail::Rounded shown(double value) { return {value, 6}; }

inline void log_largest_residual(const Output& output, const Model& model, const char* where,
                                 const Values& x, const Values& f) {
  int worst = 0;
  double largest = 0;
  for (int i = 0; i < model.size; ++i) {
    if (!std::isfinite(f[i]))
      return output.line("At ", where, ", ", model.equations[i], " is ", f[i], ".");
    const double room = f[i] > 0 ? x[i] - model.lower[i] : model.upper[i] - x[i];
    if (const double residual = std::min(std::abs(f[i]), room); residual > largest)
      largest = residual, worst = i;
  }
  if (largest == 0) return output.line("At ", where, ", the residual is 0.");
  output.line("At ", where, ", the largest residual is ", shown(largest), ": ",
              model.equations[worst], " = ", shown(f[worst]), ", with ", model.variables[worst],
              " = ", shown(x[worst]), ".");
}

/// A fixed variable asks nothing of its equation. But if it is a numeraire, that should hold by
/// Walras's law, and the model leaks if it does not.
inline void log_fixed_variables(const Output& output, const Model& model, const Values& x,
                                const Values& f, double residual) {
  constexpr int most_lines = 10;
  // Such a row is minus the sum of the others, so it collects their errors and their rounding.
  const double absolute = std::max(1e-6, 10 * residual), relative = 1e-9;
  Values sizes(model.size);
  model.jacobian.add_sizes(x, sizes);
  int count = 0;
  for (int i = 0; i < model.size; ++i) {
    if (model.lower[i] != model.upper[i]) continue;
    if (std::abs(f[i]) <= absolute + (std::isfinite(sizes[i]) ? relative * sizes[i] : 0)) continue;
    if (++count > most_lines) continue;
    output.line(model.variables[i], " is fixed at ", shown(x[i]),
                ", and its equation does not hold: ", model.equations[i], " = ", shown(f[i]), ".");
  }
  if (count > most_lines) output.line("Nor do those of ", count - most_lines, " more.");
}

}  // namespace lqp::path_library
