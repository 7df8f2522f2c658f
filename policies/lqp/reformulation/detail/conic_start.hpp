// The first point of the central path on a conic form.
#pragma once

#include <lqp/reformulation/detail/conic_system.hpp>
#include <lqp/reformulation/detail/conic_units.hpp>
#include <lqp/reformulation/detail/inside.hpp>

namespace lqp::detail {

/// out = G(z), the function of the form, with F extended linearly from F(x) = f.
template <class It, class Vector>
void extend_to_form(It& it, const ConicForm& form, const Vector& z, const typename It::Vector& x,
                    const typename It::Vector& f, Vector& out) {
  using Scalar = typename It::Scalar;
  typename It::Vector change;
  it.multiply(z.head(x.size()).template cast<Scalar>() - x, change);
  out = Eigen::Map<const Vector>(form.constant.data(), form.size());
  for (Index i = 0; i < x.size(); ++i) out[i] += form.rows[i] * double(f[i] + change[i]);
  for (const auto& [i, j, value] : form.entries) out[i] += value * z[j];
}

/// The root mean square.
double mean_size(const auto& v) { return v.norm() / std::sqrt(double(v.size())); }

/// out += G′v
template <class It, class Vector>
void add_form_product(It& it, const ConicForm& form, const Vector& v, Vector& out) {
  typename It::Vector change;
  it.multiply(v.head(it.x().size()).template cast<typename It::Scalar>(), change);
  for (Index i = 0; i < change.size(); ++i) out[i] += form.rows[i] * double(change[i]);
  for (const auto& [i, j, value] : form.entries) out[i] += value * v[j];
}

void hold_fixed(const ConicForm& form, auto& v, double value) {
  for (int i = 0; i < form.size(); ++i) v[i] = form.lower[i] == form.upper[i] ? value : v[i];
}

template <class ContextType>
class ConicStart {
  using Scalar = typename ContextType::Scalar;
  using Real = Double<Scalar>;
  using Vector = VectorOf<Real>;
  using It = NewtonStep<ContextType>;

 public:
  ConicStart(It& it, const ConicForm& form, Cones<Real>& cones, ConicSystem<ContextType>& system)
      : it_(it), form_(form), cones_(cones), system_(system) {}

  /// Sets the system's units, z, the multipliers and `it.next()`. Returns how far the solution may
  /// be, in those units; or 0 if it fails. As in Mehrotra's start, a damped Newton step shows that.
  Real place(Real spread, Vector& z) {
    units_.of_unknowns.setOnes(form_.size());
    if (!it_.linearize(it_.point()) || !equilibrate() || !system_.open(it_, form_, cones_))
      return 0;
    const Structure<Scalar> f = it_.context().structure();
    const bool is_affine = is_given_as_matrix(f);
    Vector anchor = is_affine ? nearest_to_origin() : given(), step;
    is_affine ? extend_to_form(it_, form_, anchor, It::Vector::Zero(f.q->size()), *f.q, step)
              : extend_to_form(it_, form_, anchor, it_.x(), it_.f(), step);
    hold_fixed(form_, step, 0);
    if (!factor_damped()) return 0;
    if (units_.balance(form_, system_.signs(), anchor, step) && !(equilibrate() && factor_damped()))
      return 0;
    const Real force = mean_size(step.cwiseProduct(units()));
    step *= -1;
    if (!system_.solve(it_, step, Scalar(1e-4), 0)) return 0;
    const Real distance = spread * (force > 0 ? std::max(confined_size(step), force / 100) : 1);
    if (is_affine) anchor += step;
    // A nonlinear F may overflow on the way.
    for (int tries = 0; tries < 12; ++tries) {
      const Real depth = std::ldexp(distance, -2 * tries);
      move_inside(depth, z = anchor);
      if (!arrive(z, is_affine ? infinity : force + distance)) continue;
      cones_.centre(z, distance * mean_depth(z, depth));
      return distance;
    }
    return 0;
  }

 private:
  const Vector& units() const { return units_.of_unknowns; }
  Real unit_of_cone(int k) const {
    return k < form_.cones() ? units_.of_cones[k]
                             : units()[cones_.members[cones_.all[k].first].unknown];
  }

  bool equilibrate() {
    return units_.equilibrate(it_.context(), form_, [this](auto visit) {
      return system_.for_each_entry(it_, form_, visit);
    });
  }

  Vector given() const {
    Vector z = Vector::Zero(form_.size());
    z.head(it_.x().size()) = it_.x().template cast<Real>();
    return move_inside(0, z), z;
  }
  /// With each cone at its apex, and each ball at its centre.
  Vector nearest_to_origin() const {
    Vector z = Vector::Zero(form_.size());
    for (int k = 0; k < form_.cones(); ++k) {
      for (const auto& v : form_.cone(k)) {
        if (!v.is_constant()) v.set(z, 0);
      }
    }
    return move_inside(0, z), z;
  }

  /// Each cone adds nearly the identity, but with the pattern of later steps.
  bool factor_damped() {
    for (int k = 0; k < std::ssize(cones_.all); ++k) {
      auto& cone = cones_.all[k];
      cone.stiffness = 1 / unit_of_cone(k);
      cones_.w.segment(cone.first, cone.size).setConstant(0.01 / cone.size)[0] = 1;
    }
    Vector shift = Vector::Constant(form_.size(), 1e-6);
    hold_fixed(form_, shift, infinity);
    system_.units = units();
    return system_.factor(it_, form_, cones_, shift);
  }

  /// The root mean square of a move of the unknowns that have a bound or a cone.
  Real confined_size(const Vector& move) const {
    Real squares = 0, count = 0;
    for (const auto& v : cones_.members) {
      if (!v.is_constant()) squares += std::pow(move[v.unknown] / units()[v.unknown], 2), ++count;
    }
    return count > 0 ? std::sqrt(squares / count) : 0;
  }

  /// To this depth, where there is room for it.
  void move_inside(Real depth, Vector& z) const {
    for (int i = 0; i < form_.size(); ++i)
      z[i] = inside<Real>({form_.lower[i], form_.upper[i]}, z[i], 1, depth * units()[i]);
    for (int k = 0; k < form_.cones(); ++k) {
      const auto cone = form_.cone(k);
      const Real head = cone[0].at(z), length = ConicForm::norm(cone.subspan(1), z);
      const Real margin = depth * unit_of_cone(k);
      if (!cone[0].is_constant()) {
        cone[0].set(z, std::max(head, length + std::max(margin, depth > 0 ? length / 10 : 0)));
      } else if (const Real most = head - std::min(margin, 0.75 * head); length > most) {
        for (const auto& v : cone.subspan(1)) v.set(z, most / length * v.at(z));
      }
    }
  }

  Real mean_depth(const Vector& z, Real most) const {
    Real sum = 0;
    for (int k = 0; k + 1 < std::ssize(cones_.all); ++k)
      sum += std::min(most, cones_.members[cones_.all[k].first].at(z) / unit_of_cone(k));
    return sum > 0 ? sum / Real(cones_.all.size() - 1) : most;
  }

  /// Calls F. False if it is not finite, or has changed by far more than is `usual`.
  bool arrive(const Vector& z, Real usual) {
    Point<Scalar>& next = it_.next();
    const Index n = next.x.size();
    it_.space().project(next.x = z.head(n).template cast<Scalar>(), 0);
    it_.context().evaluate(next);
    Vector change = (next.f - it_.f()).template cast<Real>();
    for (Index i = 0; i < n; ++i) change[i] *= form_.rows[i] * units()[i];
    return next.finite() && mean_size(change) <= 100 * usual;
  }

  It& it_;
  const ConicForm& form_;
  Cones<Real>& cones_;
  ConicSystem<ContextType>& system_;
  ConicUnits<Real> units_;
};

}  // namespace lqp::detail
