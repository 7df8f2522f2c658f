// Second-order cones with the scaling of Yu. Nesterov and M. Todd, 1997, in the formulas of
// L. Vandenberghe, "The CVXOPT linear and quadratic cone program solvers", 2010.
#pragma once

#include <lqp/problem/domain/conic_form.hpp>

namespace lqp::detail {

/// The cones of a conic form, each with a slack s = Az + b and a multiplier u inside it. A bound is
/// a cone of one dimension. The scaling W has Wu = W⁻¹s = λ; the Jordan product is
/// a∘b = (aᵀb, a₀b₁ + b₀a₁), and det a = a₀² − ‖a₁‖².
template <class Real>
class Cones {
  using Vector = VectorOf<Real>;

 public:
  struct Cone {
    int first, size;
    /// Near the boundary these are lost to cancellation, and are updated in scaled terms instead.
    Real det_slack = 1, det_multiplier = 1, product = 1;
    /// W⁻² = stiffness²·(2wwᵀ − diag(1, −1, …)), with det w = 1.
    Real stiffness = 1, det_lambda = 1;
  };
  /// A step of z, and W⁻¹ds and W·du.
  struct Move {
    Vector z, slack, multiplier;

    void add(Real factor, const Move& other) {
      z += factor * other.z;
      slack += factor * other.slack;
      multiplier += factor * other.multiplier;
    }
  };

  std::vector<Cone> all;
  std::vector<ConicForm::Argument> members;
  Vector slack, multiplier, lambda, w;

  /// The last cone holds the pair (τ, κ) of the homogeneous model, with a constant slack τ = 1.
  void assign(const ConicForm& form) {
    all.clear();
    members.clear();
    const auto add = [&](ConicForm::Arguments cone) {
      all.push_back({int(members.size()), int(cone.size())});
      members.insert(members.end(), cone.begin(), cone.end());
    };
    const auto add_side = [&](ConicForm::Argument side) { add({&side, 1}); };
    for (int k = 0; k < form.cones(); ++k) add(form.cone(k));
    for (int i = 0; i < form.size(); ++i) {
      if (form.lower[i] == form.upper[i]) continue;
      if (form.lower[i] > -huge<Real>) add_side({i, 1, -form.lower[i]});
      if (form.upper[i] < huge<Real>) add_side({i, -1, form.upper[i]});
    }
    add_side({0, 0, 1});
    slack = multiplier = lambda = w = work_.setZero(std::ssize(members));
  }

  /// The mean of sᵀu.
  Real gap() const {
    Real sum = 0;
    for (const Cone& c : all) sum += c.product;
    return sum / Real(all.size());
  }
  Real gap_after(Real length, const Move& move) const {
    return (lambda + length * move.slack).dot(lambda + length * move.multiplier) / Real(all.size());
  }

  /// Puts the multipliers on the central path, for a z that is inside.
  void centre(const Vector& z, Real gap) {
    for (Index k = 0; k < slack.size(); ++k) slack[k] = members[k].at(z);
    for (Cone& c : all) {
      c.det_slack = std::max(det(c, slack), epsilon<Real> * slack[c.first] * slack[c.first]);
      c.det_multiplier = gap * gap / c.det_slack;
      c.product = gap;
      multiplier.segment(c.first, c.size) = -gap / c.det_slack * slack.segment(c.first, c.size);
      multiplier[c.first] *= -1;
    }
    scale();
  }

  /// Puts z at the apex of each cone that holds it there, so that a group that should vanish is
  /// exactly zero. In these units, the least eigenvalue of W⁻² is then large.
  void round_to_apexes(const Vector& units, Vector& z) const {
    for (const Cone& c : all) {
      const auto& head = members[c.first];
      if (c.size == 1 ||
          c.stiffness * std::abs(head.factor) * units[head.unknown] < 1000 * w[c.first])
        continue;
      for (int k = c.first; k < c.first + c.size; ++k) members[k].set(z, 0);
    }
  }

  /// f −= Aᵀv
  void subtract_transposed(const Vector& v, Vector& f) const {
    for (Index k = 0; k < v.size(); ++k) f[members[k].unknown] -= members[k].factor * v[k];
  }
  /// W⁻¹v
  const Vector& unscaled(const Vector& v) {
    for (const Cone& c : all) apply_inverse(c, v, work_);
    return work_;
  }

  /// Given move.z, completes the move so that its two scaled parts add up to `sum`.
  void complete(const Vector& sum, Move& move) const {
    move.slack.resize(sum.size());
    for (Index k = 0; k < sum.size(); ++k)
      move.slack[k] = members[k].factor * move.z[members[k].unknown];
    for (const Cone& c : all) apply_inverse(c, move.slack, move.slack);
    move.multiplier = sum - move.slack;
  }

  /// The `sum` that makes s∘u equal to the goal, if the second-order term is that of this move.
  void aim(Real goal, Real share_of_second_order, const Move& move, Vector& sum) const {
    sum.resize(lambda.size());
    for (const Cone& c : all) {
      multiply(c, move.slack, move.multiplier, -share_of_second_order, sum);
      sum[c.first] += goal;
      divide(c, sum);
    }
    sum -= lambda;
  }

  /// 1/α, for the step α to the boundary; 0 if there is none.
  Real nearness(const Move& move) const {
    Real most = 0;
    for (const Cone& c : all) {
      raise_to_nearness(c, move.slack, most);
      raise_to_nearness(c, move.multiplier, most);
    }
    return most;
  }

  /// Ends a step of this length, which has led to z and to these multipliers, after which s and u
  /// were divided by `growth`.
  void advance(const Vector& z, const Vector& multipliers, const Move& move, Real length,
               Real growth) {
    multiplier = multipliers;
    for (Index k = 0; k < slack.size(); ++k) slack[k] = members[k].at(z);
    w = (lambda + length * move.slack) / growth;
    work_ = (lambda + length * move.multiplier) / growth;
    for (Cone& c : all) {
      const Real size = std::abs(slack[c.first]) + std::abs(members[c.first].offset);
      const bool knows_slack = renew(c, slack, size, det(c, w), c.det_slack);
      const bool knows_multiplier =
          renew(c, multiplier, multiplier[c.first], det(c, work_), c.det_multiplier);
      const Vector &a = knows_slack && knows_multiplier ? slack : w,
                   &b = knows_slack && knows_multiplier ? multiplier : work_;
      c.product = a[c.first] * b[c.first] + dot_tails(c, a, b);
    }
    scale();
  }

 private:
  static Real dot_tails(const Cone& c, const Vector& a, const Vector& b) {
    Real sum = 0;
    for (int k = c.first + 1; k < c.first + c.size; ++k) sum += a[k] * b[k];
    return sum;
  }
  static Real det(const Cone& c, const Vector& v) {
    return v[c.first] * v[c.first] - dot_tails(c, v, v);
  }

  /// Takes det v from v itself if that leaves six digits, and else from the scaled point.
  static bool renew(const Cone& c, Vector& v, Real size, Real det_of_scaled, Real& of_v) {
    const Real direct = det(c, v);
    const bool is_known = v[c.first] > 0 && direct > 1e6 * epsilon<Real> * size * v[c.first];
    of_v = is_known ? direct : of_v * det_of_scaled / c.det_lambda;
    if (!is_known) v[c.first] = std::sqrt(of_v + dot_tails(c, v, v));
    return is_known;
  }

  void scale() {
    for (Cone& c : all) {
      const Real of_s = std::sqrt(c.det_slack), of_u = std::sqrt(c.det_multiplier);
      c.stiffness = std::sqrt(of_u / of_s);
      c.det_lambda = of_s * of_u;
      const Real root = of_s * c.stiffness, per_s = 1 / of_s, per_u = 1 / of_u;
      const Real gamma = std::sqrt((1 + c.product * per_s * per_u) / 2);
      const Real s0 = slack[c.first] * per_s, u0 = multiplier[c.first] * per_u;
      const Real of_w = 1 / (2 * gamma), of_lambda = root / (s0 + u0 + 2 * gamma);
      for (int k = c.first + 1; k < c.first + c.size; ++k) {
        const Real s = slack[k] * per_s, u = multiplier[k] * per_u;
        w[k] = (u - s) * of_w;
        lambda[k] = ((gamma + u0) * s + (gamma + s0) * u) * of_lambda;
      }
      w[c.first] = std::sqrt(1 + dot_tails(c, w, w));
      lambda[c.first] = std::sqrt(c.det_lambda + dot_tails(c, lambda, lambda));
    }
  }

  void apply_inverse(const Cone& c, const Vector& v, Vector& out) const {
    const Real along = dot_tails(c, w, v), head = v[c.first];
    const Real shear = head + along / (1 + w[c.first]);
    out[c.first] = c.stiffness * (w[c.first] * head + along);
    for (int k = c.first + 1; k < c.first + c.size; ++k)
      out[k] = c.stiffness * (v[k] + shear * w[k]);
  }

  static void multiply(const Cone& c, const Vector& a, const Vector& b, Real factor, Vector& out) {
    out[c.first] = factor * (a[c.first] * b[c.first] + dot_tails(c, a, b));
    for (int k = c.first + 1; k < c.first + c.size; ++k)
      out[k] = factor * (a[c.first] * b[k] + b[c.first] * a[k]);
  }
  /// Replaces v by the x with λ∘x = v.
  void divide(const Cone& c, Vector& v) const {
    const Real head = (lambda[c.first] * v[c.first] - dot_tails(c, lambda, v)) / c.det_lambda;
    const Real per_head = 1 / lambda[c.first];
    v[c.first] = head;
    for (int k = c.first + 1; k < c.first + c.size; ++k)
      v[k] = (v[k] - head * lambda[k]) * per_head;
  }

  /// Raises `most` to the largest root t of det(tλ + d), in a form that suits a double root too.
  void raise_to_nearness(const Cone& c, const Vector& d, Real& most) const {
    // Few cones are nearer than the nearest so far, and this test needs no division.
    const Real reached = most * lambda[c.first] + d[c.first];
    Real squares = 0;
    for (int k = c.first + 1; k < c.first + c.size; ++k)
      squares += (most * lambda[k] + d[k]) * (most * lambda[k] + d[k]);
    if (reached >= 0 && reached * reached >= squares) return;
    const Real root = std::sqrt(c.det_lambda);
    const Real head = (lambda[c.first] * d[c.first] - dot_tails(c, lambda, d)) / root;
    const Real shear = (head + d[c.first]) / (lambda[c.first] + root);
    squares = 0;
    for (int k = c.first + 1; k < c.first + c.size; ++k)
      squares += (d[k] - shear * lambda[k]) * (d[k] - shear * lambda[k]);
    most = std::max(most, (std::sqrt(squares) - head) / root);
  }

  Vector work_;
};

}  // namespace lqp::detail
