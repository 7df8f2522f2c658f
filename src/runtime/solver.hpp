// The reusable solver of every front end.
#pragma once

#include <lqp/sensitivity.hpp>

#include "runtime/methods.hpp"

namespace lqp {
class AffineOperator;
}  // namespace lqp

namespace lqp::runtime {

/// What is asked of F: the complementarity problem; that F = 0; or, of an affine F that is a
/// gradient, the minimum.
enum class Goal { complementarity, root, minimum };

class LQP_EXPORT Solver {
 public:
  Solver(const Problem<AnyFunction>& problem, const AnyMethod& method, std::vector<Term> terms = {},
         Goal goal = Goal::complementarity);
  /// See lqp/matrix_free.hpp. The bounds are those of `problem()`.
  Solver(const std::shared_ptr<AffineOperator>& function, const AnyMethod& method);
  ~Solver();

  /// Its bounds, and the options, may be changed between solves.
  Problem<AnyFunction>& problem();
  Options& options();
  /// Where the next solve starts them; empty for zeros.
  void set_multipliers(ConstVectorRef multipliers);
  Vector multipliers() const;
  /// Of all the constraints in turn.
  void set_sides(ConstVectorRef low, ConstVectorRef high);
  /// With the sides that they have now.
  std::span<const Term> terms() const;
  /// The number that a result's message gives to the first unknown, row and term.
  void set_message_base(Index base);

  /// The result stays valid until the next solve.
  const Result& solve(ConstVectorRef start);
  /// See `lqp::follow`.
  const Result& follow(const std::function<void(double)>& move_to, const Result& from);
  /// Of a result for the problem as it is now.
  Sensitivity sensitivity(const Result& result);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

/// The gradient of xᵀPx/2 + qᵀx.
LQP_EXPORT AnyFunction gradient_of(const Eigen::SparseMatrix<double>& p, ConstVectorRef q);
LQP_EXPORT AnyFunction gradient_of(const Eigen::Ref<const Matrix>& p, ConstVectorRef q);
LQP_EXPORT AnyFunction gradient_of_rows(const Eigen::Ref<const LinearMap::DenseRows>& p,
                                        ConstVectorRef q);

/// A single solve with terms, or for a minimum.
LQP_EXPORT Result solve(Composite problem, Goal goal, ConstVectorRef start, const AnyMethod& method,
                        const Options& options);

}  // namespace lqp::runtime
