#pragma once

#include <lqp/detail/function_ref.hpp>

namespace lqp::detail {

/// The Jacobian J of F at a point, and solves with J + diag(shift): all that Newton and interior
/// steps need, whatever the storage.
template <class Scalar>
class LinearSystem {
 public:
  using Vector = VectorOf<Scalar>;

  virtual ~LinearSystem() = default;

  /// False if J is not finite. Costs nothing while F is affine and unchanged.
  virtual bool linearize(const Point<Scalar>& at) = 0;
  virtual void multiply(const Vector& v, Vector& out) = 0;
  /// outᵢ = sᵢ·maxⱼ max(|Jᵢⱼ|, |Jⱼᵢ|)·sⱼ; false if the entries are not known.
  virtual bool largest_entries(const Vector& s, Vector& out) = 0;

  /// An infinite shift pins its component of each solution to zero. `unit` is the size that a
  /// diagonal entry has after scaling, or null for 1.
  virtual bool factor(const Vector& shift, const Vector* unit) = 0;
  /// An iterative solver stops at the relative residual `accuracy`.
  virtual bool solve(const Vector& rhs, Vector& out, Scalar accuracy) = 0;
};

template <class Scalar, class View>
void largest_entries(const View& matrix, const VectorOf<Scalar>& s, VectorOf<Scalar>& out) {
  out.setZero(s.size());
  matrix.for_each([&](Index i, Index j, Scalar value) {
    const Scalar size = std::abs(value) * s[i] * s[j];
    out[i] = std::max(out[i], size);
    out[j] = std::max(out[j], size);
  });
}

}  // namespace lqp::detail
