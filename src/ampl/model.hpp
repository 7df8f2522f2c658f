#pragma once

#include "ampl/checks.hpp"
#include "ampl/failure.hpp"
#include "path_options/linearisation_limit.hpp"
#include "runtime/methods.hpp"

namespace lqp::ampl {

/// A .nl model as a complementarity problem. Starts and results are in the model's own variables.
class Model {
 public:
  explicit Model(const std::string& path) : file_(path), pairing_(file_) {}

  const NlFile& file() const { return file_; }
  Equations equations() const { return {file_, pairing_}; }
  /// That of the file; a variable that has none there takes the value of its definition.
  Vector start() const;
  /// The variables that have a definition in the place of a start.
  std::vector<std::string_view> started_by_definition() const;
  /// What is likely to trouble a solve from there, a line for each kind.
  std::vector<std::string> suspects(const Vector& start) const;
  /// The model's variables, from the unknowns of the paired problem.
  Vector completed(const Vector& x) const;
  Result solve(const Vector& start, const AnyMethod& method, Options options,
               const path::LinearisationLimit& limit = {}) const;
  /// For each row, the value of the variable that it is complementary to; 0 for a plain equality.
  Vector marginals(const Vector& variables) const;

 private:
  Index size() const { return std::ssize(pairing_.unknowns); }
  const NlFile::Variable& variable(Index k) const {
    return file_.variables[pairing_.unknowns[k].variable];
  }
  Vector unknowns_at(const Vector& start) const;
  /// Zero for each variable that is no unknown.
  Vector spread(ConstVectorRef x) const;
  Vector all_variables(ConstVectorRef x) const;
  Vector within_bounds(ConstVectorRef x) const;
  Vector row_values(const Vector& variables) const;
  void evaluate(ConstVectorRef x, VectorRef f) const;
  Eigen::SparseMatrix<double> jacobian(ConstVectorRef x) const;
  AnyFunction reflected_function() const;
  AnyFunction function() const;
  Problem<AnyFunction> as_written(const AnyFunction& function) const;
  Problem<AnyFunction> with_all_bounds(const AnyFunction& function) const;
  Result checked(const Result& claim, Options options) const;
  Result solve_paired(const Vector& start, const AnyMethod& method, Options options) const;
  CheckedRows checked_rows(const Result& result, const Options& options) const;
  Result refined(const Result& claim, const AnyMethod& method, Options options) const;
  std::string why_unsolved(const Result& result) const;
  void judge_checked_rows(Result& result, const Options& options) const;

  NlFile file_;
  Pairing pairing_;
  /// The points at which F was undefined during the current solve, for its message.
  mutable UndefinedPoints undefined_points_;
  /// That of the current solve.
  mutable path::LinearisationLimit limit_;
};

}  // namespace lqp::ampl
