// The cheapest Krylov method that the system is known to allow.
#pragma once

#include <lqp/krylov/conjugate_gradients.hpp>
#include <lqp/krylov/conjugate_residuals.hpp>
#include <lqp/krylov/gmres.hpp>

namespace lqp::krylov {

struct Automatic {
  using Axis = axis::Krylov;
  static constexpr auto name = "auto";

  template <class Scalar>
  struct State {
    ConjugateGradients::State<Scalar> gradients;
    ConjugateResiduals::State<Scalar> residuals;
    Gmres::State<Scalar> gmres;
  };

  template <class Scalar>
  void iterate(KrylovSystem<Scalar>& a, VectorOf<Scalar>& r, VectorOf<Scalar>& x,
               State<Scalar>& s) const {
    using Kind = typename KrylovSystem<Scalar>::Kind;
    if (a.kind == Kind::symmetric) return ConjugateGradients{}.iterate(a, r, x, s.gradients);
    if (a.kind == Kind::general) return Gmres{}.iterate(a, r, x, s.gmres);
    ConjugateResiduals{}.iterate(a, r, x, s.residuals);
  }
};

}  // namespace lqp::krylov
