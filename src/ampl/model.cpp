#include "ampl/model.hpp"

#include <lqp/operators/jacobian.hpp>

namespace lqp::ampl {

Vector Model::start() const {
  return Vector::NullaryExpr(std::ssize(file_.variables),
                             [this](Index j) { return file_.variables[j].start; });
}

Vector Model::all_variables(ConstVectorRef x) const {
  Vector variables = Vector::Zero(std::ssize(file_.variables));
  for (Index k = 0; k < size(); ++k) variables[pairing_.unknowns[k].variable] = x[k];
  return variables;
}

Vector Model::row_values(const Vector& variables) const {
  Vector values(file_.rows.size());
  file_.bodies(variables.data(), values.data());
  for (Index i = 0; i < values.size(); ++i)
    values[i] -= file_.rows[i].complements < 0 ? file_.rows[i].lower : 0;
  return values;
}

void Model::evaluate(ConstVectorRef x, VectorRef f) const {
  const Vector values = row_values(all_variables(x));
  f.setZero();
  for (Index k = 0; k < size(); ++k) {
    for (const auto [row, weight] : pairing_.unknowns[k].function) f[k] += weight * values[row];
  }
}

Eigen::SparseMatrix<double> Model::jacobian(ConstVectorRef x) const {
  Vector values(file_.jacobian_size);
  file_.jacobian(all_variables(x).data(), values.data());
  std::vector<int> column(file_.variables.size(), -1);
  for (int k = 0; k < size(); ++k) column[pairing_.unknowns[k].variable] = k;
  std::vector<Eigen::Triplet<double>> entries;
  for (int k = 0; k < size(); ++k) {
    for (const auto [row, weight] : pairing_.unknowns[k].function) {
      for (const NlFile::Entry& entry : file_.rows[row].entries) {
        if (column[entry.variable] >= 0)
          entries.emplace_back(k, column[entry.variable], weight * values[entry.place]);
      }
    }
  }
  Eigen::SparseMatrix<double> matrix(size(), size());
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

AnyFunction Model::function() const {
  if (std::all_of(file_.rows.begin(), file_.rows.end(),
                  [](const NlFile::Row& row) { return row.linear; })) {
    const Vector zero = Vector::Zero(size());
    Vector q(size());
    evaluate(zero, q);
    return Affine{jacobian(zero), q};
  }
  return with_jacobian([this](ConstVectorRef x, VectorRef f) { evaluate(x, f); },
                       [this](ConstVectorRef x) { return jacobian(x); });
}

/// A bounded variable at its bound would excuse the equality that it was paired with.
void Model::hold_to_equalities(Result& result, const Options& options) const {
  if (!result.solved()) return;
  for (Index k = 0; k < size(); ++k) {
    const NlFile::Variable& variable = file_.variables[pairing_.unknowns[k].variable];
    result.x[k] = std::clamp(result.x[k], variable.lower, variable.upper);
  }
  evaluate(result.x, result.f);
  ++result.evaluations;
  for (Index k = 0; k < size(); ++k) {
    const Pairing::Unknown& unknown = pairing_.unknowns[k];
    const NlFile::Variable& variable = file_.variables[unknown.variable];
    const double error =
        std::abs(unknown.for_equality ? result.f[k]
                                      : Interval<double>{variable.lower, variable.upper}.residual(
                                            result.x[k], result.f[k]));
    if (error <= result.residual) continue;
    result.residual = std::isnan(error) ? infinity : error;
    if (result.residual <= options.tolerance) continue;
    result.status = Status::stalled;
    result.message = detail::text(
        file_.rows[unknown.function.back().row].name, " is off by ", detail::Rounded{error},
        ": no point was found that meets the equalities within the bounds of the variables"
        " left over. State those bounds as complementarity conditions, or try another start.");
  }
}

Result Model::solve(const Vector& start, const AnyMethod& method, Options options) const {
  options.variable_name = [this](Index k) {
    return file_.variables[pairing_.unknowns[k].variable].name;
  };
  Vector lower(size()), upper(size()), x(size());
  for (Index k = 0; k < size(); ++k) {
    const int j = pairing_.unknowns[k].variable;
    lower[k] = file_.variables[j].lower;
    upper[k] = file_.variables[j].upper;
    x[k] = start[j];
  }
  const AnyFunction paired = function();
  Result result = runtime::solve({paired, lower, upper}, x, method, options);
  if (result.solved()) {
    hold_to_equalities(result, options);
    if (!result.solved()) {
      for (Index k = 0; k < size(); ++k) {
        if (pairing_.unknowns[k].for_equality) lower[k] = -(upper[k] = infinity);
      }
      options.time_limit = std::max(0.0, options.time_limit - result.seconds);
      Result unbounded = runtime::solve({paired, lower, upper}, result.x, method, options);
      hold_to_equalities(unbounded, options);
      const std::array counts{result.iterations + unbounded.iterations,
                              result.evaluations + unbounded.evaluations,
                              result.factorizations + unbounded.factorizations};
      if (unbounded.solved()) result = unbounded;
      result.iterations = counts[0];
      result.evaluations = counts[1];
      result.factorizations = counts[2];
    }
  }
  result.x = completed(result.x);
  if (result.certificate.size() > 0) result.certificate = all_variables(result.certificate);
  return result;
}

Vector Model::completed(const Vector& x) const {
  Vector variables = all_variables(x);
  const Vector values = row_values(variables);
  for (const auto& [variable, value] : pairing_.auxiliaries) {
    if (std::isfinite(values[value.row])) variables[variable] = value.weight * values[value.row];
  }
  return variables;
}

}  // namespace lqp::ampl
