// The affine function that agrees with F and its Jacobian at a point.
#pragma once

#include <lqp/problem/operators/affine.hpp>
#include <lqp/problem/operators/any_function.hpp>

namespace lqp::c {

/// `function` has a Jacobian, and the value `f` at x. Empty where either is not finite.
inline std::optional<AnyFunction> linear_model(const AnyFunction& function, const Vector& x,
                                               const Vector& f) {
  Structure<double> structure;
  function.describe(structure);
  const auto model = [&](auto jacobian, const auto& fill) -> std::optional<AnyFunction> {
    fill(x, jacobian);
    const Vector q = f - jacobian * x;
    if (!q.allFinite()) return std::nullopt;
    return AnyFunction(Affine{std::move(jacobian), q});
  };
  const Index n = x.size();
  return structure.sparse_jacobian
             ? model(Eigen::SparseMatrix<double>(n, n), structure.sparse_jacobian)
             : model(Matrix(Matrix::Zero(n, n)), structure.dense_jacobian);
}

}  // namespace lqp::c
