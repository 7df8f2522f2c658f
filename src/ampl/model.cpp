#include "ampl/model.hpp"

#include <lqp/problem/operators/jacobian.hpp>

#include "ampl/reflection.hpp"
#include "ampl/suspects.hpp"
#include "io/error.hpp"

namespace lqp::ampl {
namespace {

void add_work(Result& to, const Result& from) {
  to.iterations += from.iterations;
  detail::add_counts(to, from);
  to.seconds += from.seconds;
}

bool was_cut_short(const Result& result) {
  return result.status == Status::iteration_limit || result.status == Status::time_limit ||
         result.status == Status::interrupted;
}

/// Tells the methods the bounds of the variables, so that they can keep x within them and F
/// is seldom evaluated at a reflected point.
struct WithDomain {
  static constexpr bool writes_every_entry = true;
  static constexpr detail::Kinds kinds = AnyFunction::kinds;

  AnyFunction function;
  Space<double> domain;

  Index size() const { return domain.size(); }
  void operator()(ConstVectorRef x, VectorRef f) const { function(x, f); }
  void describe(Structure<double>& into) const {
    function.describe(into);
    into.domain = &domain;
  }
};

bool is_settled(const Result& result) {
  return result.solved() || result.status == Status::infeasible;
}

}  // namespace

Vector Model::start() const {
  Vector variables = Vector::NullaryExpr(std::ssize(file_.variables), [this](Index j) {
    return file_.variables[j].nearest(file_.variables[j].start);
  });
  file_.apply(pairing_.definitions, variables.data());
  return variables;
}

std::vector<std::string_view> Model::started_by_definition() const {
  std::vector<std::string_view> names;
  for (const std::vector<NlFile::Definition>& stage : pairing_.definitions) {
    for (const NlFile::Definition& each : stage)
      names.emplace_back(file_.variables[each.variable].name);
  }
  return names;
}

Vector Model::spread(ConstVectorRef x) const {
  Vector variables = Vector::Zero(std::ssize(file_.variables));
  for (Index k = 0; k < size(); ++k) variables[pairing_.unknowns[k].variable] = x[k];
  return variables;
}

Vector Model::all_variables(ConstVectorRef x) const {
  Vector variables = spread(x);
  for (const auto [variable, value] : pairing_.constants) variables[variable] = value;
  return variables;
}

Vector Model::within_bounds(ConstVectorRef x) const {
  return Vector::NullaryExpr(size(), [&](Index k) {
    return Reflection(x[k], variable(k).lower, variable(k).upper).value;
  });
}

Vector Model::row_values(const Vector& variables) const {
  Vector values(file_.rows.size());
  file_.bodies(variables.data(), values.data());
  for (Index i = 0; i < values.size(); ++i) values[i] -= file_.rows[i].target();
  return values;
}

void Model::evaluate(ConstVectorRef x, VectorRef f) const {
  const Vector values = row_values(all_variables(x));
  f.setZero();
  for (Index k = 0; k < size(); ++k) {
    for (const auto [row, weight] : pairing_.unknowns[k].function) f[k] += weight * values[row];
  }
  if (!f.allFinite()) undefined_points_ = {undefined_points_.count + 1, all_variables(x), f};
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
  if (!limit_.option().empty()) limit_.note(matrix);
  return matrix;
}

/// An iterate may cross a bound that its F is not complementary to. It is then reflected at that
/// bound, so the model is never evaluated outside, and every solution maps to one inside.
AnyFunction Model::reflected_function() const {
  return with_jacobian([this](ConstVectorRef x, VectorRef f) { evaluate(within_bounds(x), f); },
                       [this](ConstVectorRef x) -> Eigen::SparseMatrix<double> {
                         const Vector slopes = Vector::NullaryExpr(size(), [&](Index k) {
                           return Reflection(x[k], variable(k).lower, variable(k).upper).slope;
                         });
                         return jacobian(within_bounds(x)) * slopes.asDiagonal();
                       });
}

AnyFunction Model::function() const {
  if (std::all_of(file_.rows.begin(), file_.rows.end(),
                  [](const NlFile::Row& row) { return row.linear; })) {
    const Vector zero = Vector::Zero(size());
    Vector q(size());
    evaluate(zero, q);
    if (q.allFinite()) return Affine{jacobian(zero), q};
  }
  WithDomain bounded{reflected_function(), {}};
  bounded.domain.assign(size(), [this](Index k) {
    return Interval<double>{variable(k).lower, variable(k).upper};
  });
  return bounded;
}

Problem<AnyFunction> Model::as_written(const AnyFunction& function) const {
  Vector lower(size()), upper(size());
  for (Index k = 0; k < size(); ++k) {
    lower[k] = pairing_.unknowns[k].lower;
    upper[k] = pairing_.unknowns[k].upper;
  }
  return {function, lower, upper};
}

/// A relaxation: it has every solution of the model, and spurious ones, where an equality fails
/// while its variable is at a bound.
Problem<AnyFunction> Model::with_all_bounds(const AnyFunction& function) const {
  Vector lower(size()), upper(size());
  for (Index k = 0; k < size(); ++k) {
    lower[k] = variable(k).lower;
    upper[k] = variable(k).upper;
  }
  return {function, lower, upper};
}

/// Applies the stopping test of the model as written to the point, reflected into the bounds.
Result Model::checked(const Result& claim, Options options) const {
  // A row whose variable is near a bound may need another step.
  options.max_iterations = claim.solved() ? std::min<Index>(options.max_iterations, 3) : 0;
  options.time_limit = std::max(0.0, options.time_limit - claim.seconds);
  options.observer = {};
  Result result = runtime::solve(as_written(reflected_function()), within_bounds(claim.x),
                                 runtime::make_method({}), options);
  result.x = within_bounds(result.x);
  result.method = claim.method;
  add_work(result, claim);
  if (result.solved()) return result;

  const Vector errors = equations().errors(result.x, result.f);
  Index worst = 0;
  errors.maxCoeff(&worst);
  result.status = claim.solved() ? Status::stalled : claim.status;
  // A message of several lines starts with the likeliest cause.
  const std::size_t cause = claim.solved() ? 0 : claim.message.rfind('\n') + 1;
  result.message = detail::text(
      claim.message.substr(0, cause), equations().name(worst),
      std::isfinite(errors[worst]) ? detail::text(" is off by ", detail::Rounded{errors[worst]})
                                   : " is undefined",
      was_cut_short(result)
          ? ", and the solve was cut short. Start from this point to go on."
          : ": no point was found that meets the model within the bounds of its variables. A bound"
            " excuses a row only if a complementarity condition says so. Check the bounds, or try"
            " another start.");
  return result;
}

Result Model::solve_paired(const Vector& start, const AnyMethod& method, Options options) const {
  const AnyFunction paired = function();
  Result first = runtime::solve(as_written(paired), start, method, options);
  const bool has_other_bounds =
      std::any_of(pairing_.unknowns.begin(), pairing_.unknowns.end(), [&](const auto& unknown) {
        const NlFile::Variable& own = file_.variables[unknown.variable];
        return own.lower != unknown.lower || own.upper != unknown.upper;
      });
  if (!has_other_bounds || first.status == Status::infeasible) return first;
  if (within_bounds(first.x) != first.x) first = checked(first, options);
  if (first.solved() || was_cut_short(first)) return first;

  // The bounds may guide a method to the solution, or pick one of many.
  Options rest = options;
  rest.time_limit = std::max(0.0, options.time_limit - first.seconds);
  rest.max_iterations = std::max<Index>(0, options.max_iterations - first.iterations);
  Result second = runtime::solve(with_all_bounds(paired), start, method, rest);
  if (second.status != Status::infeasible) second = checked(second, rest);
  if (is_settled(second) || second.residual <= first.residual) {
    add_work(second, first);
    return second;
  }
  add_work(first, second);
  if (!was_cut_short(second)) return first;
  first.status = second.status;
  return checked(first, options);
}

Vector Model::unknowns_at(const Vector& start) const {
  for (const NlFile::Variable& own : file_.variables) {
    if (!(own.lower <= own.upper) || own.lower == infinity || own.upper == -infinity) {
      throw io::FileError(file_.path,
                          detail::text("no number lies between the lower bound ", own.lower,
                                       " and the upper bound ", own.upper, " of ", own.name));
    }
  }
  return Vector::NullaryExpr(size(), [&](Index k) {
    return std::clamp(start[pairing_.unknowns[k].variable], variable(k).lower, variable(k).upper);
  });
}

std::vector<std::string> Model::suspects(const Vector& start) const {
  const Vector x = unknowns_at(start);
  Vector f(size());
  evaluate(x, f);
  return find_suspects(equations(), all_variables(x), x, f, jacobian(x));
}

CheckedRows Model::checked_rows(const Result& result, const Options& options) const {
  return {file_, pairing_, all_variables(within_bounds(result.x)), options};
}

/// A row that follows from the others gathers their errors, which a loose tolerance leaves large.
Result Model::refined(const Result& claim, const AnyMethod& method, Options options) const {
  options.tolerance = {};
  options.rtol = std::optional<double>();
  options.first_observed = 1;
  options.max_iterations = std::max<Index>(0, options.max_iterations - claim.iterations);
  options.time_limit = std::max(0.0, options.time_limit - claim.seconds);
  Result closer = solve_paired(within_bounds(claim.x), method, options);
  Result result = closer.solved() ? closer : claim;
  add_work(result, closer.solved() ? claim : closer);
  return result;
}

/// A defect of structure is certain, so it goes before a numerical guess.
std::string Model::why_unsolved(const Result& result) const {
  std::string message = failure_message(equations(), result, all_variables(within_bounds(result.x)),
                                        undefined_points_);
  if (pairing_.imbalance.empty()) return message;
  return "The equations do not fit the variables: " + pairing_.imbalance + "\n" + message;
}

void Model::judge_checked_rows(Result& result, const Options& options) const {
  using Kind = CheckedRows::Kind;
  const CheckedRows rows = checked_rows(result, options);
  std::string& message = result.message;
  if (rows.fails(Kind::constant)) {
    result.status = Status::infeasible;
    message = rows.failures(Kind::constant) + "There is no solution. Check the fixed values.";
  } else if (result.solved() && rows.fails(Kind::kept)) {
    result.status = Status::stalled;
    // The remarks on the solution of the rest may say why.
    const std::size_t remarks = std::min(message.find('\n'), message.size());
    message = rows.failures(Kind::kept) +
              "Its variable is fixed, so the other equations were solved without it.\n"
              "For a numeraire's market, Walras's law fails: check that all income is spent.\n"
              "Otherwise free the variable, or leave out its condition." +
              message.substr(remarks);
  } else if (result.solved() || options.max_iterations == 0) {
    message +=
        "\n" + rows.failures(Kind::kept) + rows.failures(Kind::excused) + rows.confirmations();
    message.pop_back();
  } else {
    return;
  }
  if (rows.largest_error() == 0) return;
  result.residual = std::max(result.residual, rows.largest_error());
  result.relative_residual = result.error_estimate = NAN;
}

Result Model::solve(const Vector& start, const AnyMethod& method, Options options,
                    const path::LinearisationLimit& limit) const {
  options.variable_name = [this](Index k) { return variable(k).name; };
  options.equation_name = [this](Index k) { return equations().name(k); };
  undefined_points_ = {};
  limit_ = limit;
  limit_.impose(options);
  Result result = solve_paired(unknowns_at(start), method, options);
  if (result.solved() && (options.tolerance || options.rtol) &&
      checked_rows(result, options).fails(CheckedRows::Kind::kept))
    result = refined(result, method, options);
  limit_.conclude(result);
  if (!result.solved()) result.message = why_unsolved(result);
  if (!pairing_.closure.empty()) result.message += "\n" + pairing_.closure;
  judge_checked_rows(result, options);
  result.x = completed(result.x);
  if (result.certificate.size() > 0) result.certificate = spread(result.certificate);
  return result;
}

Vector Model::marginals(const Vector& variables) const {
  Vector marginals = Vector::Zero(std::ssize(file_.rows));
  for (Index i = 0; i < marginals.size(); ++i) {
    if (file_.rows[i].complements >= 0) marginals[i] = variables[file_.rows[i].complements];
  }
  for (const Pairing::Unknown& unknown : pairing_.unknowns) {
    if (file_.rows[unknown.function.front().row].complements < 0) continue;
    for (const Pairing::Term& term : unknown.function)
      marginals[term.row] = variables[unknown.variable];
  }
  return marginals;
}

Vector Model::completed(const Vector& x) const {
  Vector variables = all_variables(within_bounds(x));
  const Vector values = row_values(variables);
  for (const auto& [variable, value] : pairing_.auxiliaries) {
    if (std::isfinite(values[value.row]))
      variables[variable] = file_.variables[variable].nearest(value.weight * values[value.row]);
  }
  return variables;
}

}  // namespace lqp::ampl
