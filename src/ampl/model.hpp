#pragma once

#include "ampl/pairing.hpp"
#include "runtime/methods.hpp"

namespace lqp::ampl {

/// A .nl model as a complementarity problem. Starts and results are in the model's own variables.
class Model {
 public:
  explicit Model(const std::string& path) : file_(path), pairing_(file_) {}

  const NlFile& file() const { return file_; }
  Vector start() const;
  /// The model's variables, from the unknowns of the paired problem.
  Vector completed(const Vector& x) const;
  Result solve(const Vector& start, const AnyMethod& method, Options options) const;

 private:
  Index size() const { return std::ssize(pairing_.unknowns); }
  Vector all_variables(ConstVectorRef x) const;
  Vector row_values(const Vector& variables) const;
  void evaluate(ConstVectorRef x, VectorRef f) const;
  Eigen::SparseMatrix<double> jacobian(ConstVectorRef x) const;
  AnyFunction function() const;
  void hold_to_equalities(Result& result, const Options& options) const;

  NlFile file_;
  Pairing pairing_;
};

}  // namespace lqp::ampl
