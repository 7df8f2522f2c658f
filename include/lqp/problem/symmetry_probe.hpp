#pragma once

#include <lqp/problem/operators/function_ref.hpp>

namespace lqp::detail {

/// Whether uᵀJv = vᵀJu for two short random moves within the domain, as for a gradient. They begin
/// a little way from the point, which may lie on a kink of F.
template <class Scalar>
bool looks_symmetric(const ErasedContext<Scalar>& context, const Point<Scalar>& at) {
  using Vector = VectorOf<Scalar>;
  const auto share = Scalar(std::cbrt(context.ledger.precision));
  const Index n = at.x.size();
  Random random(1);
  const auto move = [&](const Vector& from, Scalar length, Vector& x, Vector& f) {
    x = from + length * random.vector(n, -1, 1).template cast<Scalar>();
    context.space.project(x, 0);
    context.evaluate(x, f.setZero(n));
  };
  Vector x, f, u, v, along_u, along_v;
  Scalar length = std::sqrt(share) * (at.magnitude > 0 ? at.magnitude : 1);
  move(at.x, length, x, f);
  // The start need not show the size of x, and then the changes would be mostly rounding error.
  for (int growths = 0; growths < 3 && (f - at.f).norm() < share * at.f.norm() / 10; ++growths)
    move(at.x, length /= share, x, f);
  move(x, length * std::sqrt(share), u, along_u);
  move(x, length * std::sqrt(share), v, along_v);
  u -= x, v -= x, along_u -= f, along_v -= f;
  // Each product of unrelated vectors is about this large.
  const Scalar typical = u.norm() * along_v.norm() / std::sqrt(Scalar(n));
  return std::abs(u.dot(along_v) - v.dot(along_u)) < std::sqrt(share) * typical;
}

}  // namespace lqp::detail
