// Coulomb's law at one contact as an equation in the reaction r and the velocity v, in two forms
// with the same solutions; and the equation of a block of joints and limits.
#pragma once

#include <lqp/support/types.hpp>

namespace lqp::detail {

template <class Scalar, int D>
struct ContactEquation {
  using Part = Eigen::Matrix<Scalar, D, 1>;
  using Block = Eigen::Matrix<Scalar, D, D>;
  using Tangent = Eigen::Matrix<Scalar, D - 1, 1>;
  using TangentBlock = Eigen::Matrix<Scalar, D - 1, D - 1>;

  Part value;
  /// The derivatives, unless the contact is open; then the equation is r = 0.
  Block by_r, by_v;
  bool open = true;

  /// Alart and Curnier's: the normal reaction is projected on a ray, the tangential one on a disc.
  void pose_on_disc(const Part& r, const Part& v, Scalar mu) {
    const Part z = r - v;
    value = r;
    open = z[0] <= 0;
    if (open) return;
    const Scalar radius = mu * z[0], length = tangent(z).norm();
    by_v.setIdentity();
    value = v;
    if (length >= radius) {
      const Tangent along = direction(tangent(z), length);
      value.template tail<D - 1>() = tangent(r) - radius * along;
      by_v.template bottomLeftCorner<D - 1, 1>() = mu * along;
      by_v.template bottomRightCorner<D - 1, D - 1>() = across(along, radius, length);
    }
    by_r = Block::Identity() - by_v;
  }

  /// De Saxcé's: r is projected on the cone, after μ‖v_T‖ is added to the normal velocity.
  void pose_on_cone(const Part& r, const Part& v, Scalar mu) {
    const Scalar speed = tangent(v).norm();
    Part z = r - v;
    z[0] -= mu * speed;
    const Scalar length = tangent(z).norm();
    value = r;
    open = mu * length <= -z[0];
    if (open) return;
    by_v.setIdentity();
    if (length < mu * z[0]) {
      value = v;
      value[0] += mu * speed;
    } else {
      const Tangent along = direction(tangent(z), length);
      Part edge;
      edge[0] = 1;
      edge.template tail<D - 1>() = mu * along;
      const Scalar normal = edge.dot(z) / (1 + mu * mu);
      value -= normal * edge;
      by_v = edge * edge.transpose() / (1 + mu * mu);
      by_v.template bottomRightCorner<D - 1, D - 1>() += across(along, mu * normal, length);
    }
    by_r = Block::Identity() - by_v;
    by_v.template rightCols<D - 1>() +=
        by_v.col(0) * (mu * direction(tangent(v), speed)).transpose();
  }

  /// v = 0 in the rows of joints, and min(r, v) = 0 in those from `first_limit` on.
  void pose_on_rows(const Part& r, const Part& v, int first_limit) {
    by_v.setZero();
    open = true;
    for (int k = 0; k < D; ++k) {
      const bool holds = k < first_limit || r[k] > v[k];
      value[k] = holds ? v[k] : r[k];
      by_v(k, k) = holds ? 1 : 0;
      open &= !holds;
    }
    by_r = Block::Identity() - by_v;
  }

 private:
  static Tangent tangent(const Part& whole) { return whole.template tail<D - 1>(); }
  static Tangent direction(const Tangent& t, Scalar length) {
    return length > 0 ? Tangent(t / length) : t;
  }
  /// The derivative of the projection on a circle, from a point at `length` from its centre.
  static TangentBlock across(const Tangent& along, Scalar radius, Scalar length) {
    return (length > 0 ? radius / length : 0) *
           (TangentBlock::Identity() - along * along.transpose());
  }
};

}  // namespace lqp::detail
