// Gauss-Seidel for a sparse matrix with a positive diagonal, and otherwise Jacobi.
#pragma once

#include <lqp/preconditioner/gauss_seidel.hpp>
#include <lqp/preconditioner/jacobi.hpp>

namespace lqp::preconditioner {

struct Automatic {
  using Axis = axis::Preconditioner;
  static constexpr auto name = "auto";

  template <class Scalar>
  struct State {
    GaussSeidel::State<Scalar> sweeps;
    detail::AsSystem<Jacobi>::State<Scalar> rows;
  };

  template <class Scalar>
  KrylovSystem<Scalar>* system(const ShiftedMatrix<Scalar>& a, State<Scalar>& state) const {
    if (a.jacobian().sparse && state.sweeps.prepare(a, detail::Levels::one)) return &state.sweeps;
    static constexpr detail::AsSystem<Jacobi> jacobi;
    return jacobi.system(a, state.rows);
  }
};

}  // namespace lqp::preconditioner
