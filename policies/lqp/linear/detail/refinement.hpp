#pragma once

#include <lqp/jacobian/shifted_matrix.hpp>
#include <lqp/linalg/gmres.hpp>

namespace lqp::detail {

/// Iterative refinement by GMRES, since factors without pivoting may be inaccurate. It works on the
/// equilibrated matrix S·A·S.
template <class Scalar>
class Refinement {
  using Vector = VectorOf<Scalar>;

 public:
  /// The diagonal of S; zero for an unknown that an infinite shift holds fixed.
  Vector scale;

  void prepare(const ShiftedMatrix<Scalar>& a) {
    // Not rsqrt(): on Arm, Eigen's gives NaN for infinity.
    scale = (a.sizes().array() + a.shift().array().abs()).sqrt().inverse();
  }

  /// The diagonal entry of S·A·S, from that of J.
  Scalar pivot(const ShiftedMatrix<Scalar>& a, Index i, Scalar entry) const {
    return scale[i] == 0 ? 1 : scale[i] * scale[i] * (entry + a.shift()[i]);
  }

  /// Static pivoting: a smaller diagonal entry is raised to the floor, or refinement would fail.
  /// The low floor suits an ill-conditioned matrix; the high one, zero diagonal entries beside
  /// small ones.
  static constexpr bool is_single = sizeof(Scalar) <= sizeof(float);
  static constexpr Scalar low_floor = is_single ? Scalar(1e-4) : Scalar(1e-11),
                          high_floor = is_single ? Scalar(1e-3) : Scalar(1e-7);
  Scalar floor = low_floor;

  Scalar floored_pivot(const ShiftedMatrix<Scalar>& a, Index i, Scalar entry) const {
    const Scalar value = pivot(a, i, entry);
    if (value < 0) return value;
    return std::max(value, floor == low_floor ? std::min(floor, a.pivot_floor_limit()) : floor);
  }

  enum class Outcome { accurate, rough, not_finite };

  /// `factors(v)` overwrites v with about (S·A·S)⁻¹v, or its transpose.
  template <class Factors>
  Outcome solve(const ShiftedMatrix<Scalar>& a, const Vector& rhs, Vector& out, Scalar accuracy,
                bool transposed, Factors factors) {
    transposed_ = transposed;
    factors(out = scale.cwiseProduct(rhs));
    accuracy = std::max(accuracy, a.tolerated_error());
    if (accuracy >= 1)
      return std::isfinite((out.array() *= scale.array()).sum()) ? Outcome::accurate
                                                                 : Outcome::not_finite;
    const Scalar size = (rhs_ = scale.cwiseProduct(rhs)).norm();
    Scalar error = error_of(a, out);
    if (error > size * accuracy && std::isfinite(error)) {
      refined_ = out;
      gmres_.improve(
          residual_, refined_, 10, [](const Vector& u, const Vector& v) { return u.dot(v); },
          [&](const Vector& v, Vector& z, Vector& w) {
            factors(z = v);
            multiply(a, z, w);
          },
          [&](Scalar left) { return left > size * accuracy && !a.context().halted(); });
      const Scalar refined_error = error_of(a, refined_);
      if (refined_error < error) out.swap(refined_);
      error = std::min(error, refined_error);
    }
    out.array() *= scale.array();
    return error <= size * std::max(std::sqrt(accuracy), Scalar(1e-4)) ? Outcome::accurate
           : std::isfinite(error)                                      ? Outcome::rough
                                                                       : Outcome::not_finite;
  }

 private:
  void multiply(const ShiftedMatrix<Scalar>& a, const Vector& v, Vector& out) {
    unscaled_ = scale.cwiseProduct(v);
    transposed_ ? a.multiply_transposed(unscaled_, out) : a.multiply(unscaled_, out);
    out.array() *= scale.array();
  }

  Scalar error_of(const ShiftedMatrix<Scalar>& a, const Vector& x) {
    multiply(a, x, residual_);
    residual_ = rhs_ - residual_;
    return residual_.norm();
  }

  Gmres<Scalar> gmres_;
  Vector rhs_, residual_, refined_, unscaled_;
  bool transposed_ = false;
};

}  // namespace lqp::detail
