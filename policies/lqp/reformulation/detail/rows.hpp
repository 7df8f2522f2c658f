#pragma once

#include <lqp/iteration/axes.hpp>
#include <lqp/iteration/newton_step.hpp>
#include <lqp/support/parameter.hpp>

namespace lqp::detail {

/// φ(gap, b) and its derivatives with respect to x and F, by the chain rule. For an infinite bound
/// it is b.
template <class Scalar>
Dual<Scalar> at_bound(auto phi, Scalar gap, Scalar gap_by_x, Dual<Scalar> b) {
  if (gap > huge<Scalar>) return b;
  const auto [value, by_gap, by_b] = phi(gap, b.value);
  return {Scalar(value), Scalar(by_gap) * gap_by_x + Scalar(by_b) * b.by_a, Scalar(by_b) * b.by_b};
}

/// Billups' form of an NCP function φ for two bounds: φ(x − l, −φ(u − x, −b)), with x in `unit`s.
template <class Scalar>
Dual<Scalar> in_box(auto phi, Interval<Scalar> box, Scalar x, Scalar unit, Dual<Scalar> b) {
  const Scalar per_x = 1 / unit;
  const Dual<Scalar> below = -at_bound(phi, (box.upper - x) * per_x, -per_x, -b);
  return at_bound(phi, (x - box.lower) * per_x, per_x, below);
}

/// Equations Φᵢ(xᵢ, Fᵢ) = 0, which `Derived::row(box, i, x, f)` gives with their derivatives.
template <class ContextType, class Derived>
class Rows : public EquationsBase<ContextType> {
 public:
  using Scalar = typename ContextType::Scalar;
  using Vector = VectorOf<Scalar>;
  using It = NewtonStep<ContextType>;

  Scalar merit(It& it, const Vector& f) { return merit_at(it, it.next().x, f); }

  /// Whether the search's weight applies to a row. A derived class may override this.
  bool is_regularised(Index /*i*/) const { return true; }

  /// The Newton direction. Where ∂Φᵢ/∂Fᵢ vanishes, dxᵢ follows from row i alone and is eliminated.
  bool direct(It& it) {
    const Index n = it.x().size();
    shift_.resize(n);
    rhs_.resize(n);
    pinned_move_.resize(n);
    for (Index i = 0; i < n; ++i) {
      const auto [value, by_x, by_f] = rows_[i];
      const bool pinned = by_f * sizes[i] < epsilon<Scalar> * by_x * units[i];
      const Scalar weight = (self().is_regularised(i) ? it.weight : 0) + least_weight;
      const Scalar per_f = pinned ? 0 : 1 / by_f;
      shift_[i] = pinned ? unbounded<Scalar> : by_x * per_f + weight * sizes[i] / units[i];
      rhs_[i] = -value * per_f;
      pinned_move_[i] = pinned && value != 0 ? -value / by_x : 0;
    }
    if (it.space().any(!pinned_move_.isZero(0))) {
      it.multiply(pinned_move_, it.direction);
      rhs_ -= it.direction;
    }
    if (!it.factor(shift_) || !it.system().solve(rhs_, it.direction, it.forcing(accuracy)))
      return false;
    it.direction += pinned_move_;
    return true;
  }

  /// Minimises ‖Φ + Ay‖² + damping·‖y‖² through [I −A; Aᵀ damping], which is as sparse as A is.
  bool least_squares(It& it, Scalar damping) {
    const Index n = it.x().size();
    if (!std::exchange(is_assembled_, true)) is_finite_ = assemble(it);
    shift_.setOnes(2 * n).tail(n).setConstant(std::max(damping, 50 * epsilon<Scalar>));
    rhs_.setZero(2 * n);
    for (Index i = 0; i < n; ++i) rhs_[i] = rows_[i].value;
    auto& system = it.assembled().system;
    if (!is_finite_ || !system.factor(shift_) || !system.solve(rhs_, both_, Scalar(1e-6)))
      return false;
    it.direction = both_.tail(n).cwiseProduct(units);
    return true;
  }

 protected:
  /// The size of each unknown and of each row, and the forcing term.
  Vector units, sizes;
  Scalar accuracy = Scalar(1e-6);
  /// A tiny regularisation selects the shortest step if the system is singular.
  Scalar least_weight = 1000 * epsilon<Scalar>;

  Scalar merit_at(It& it, const Vector& x, const Vector& f) {
    return norm(it, x, f, [](Index, auto) {});
  }

  /// Evaluates Φ and its derivatives at x, with these values of F, and returns ‖Φ‖.
  Scalar pose_rows(It& it, const Vector& f) { return pose_rows(it, it.x(), f); }
  Scalar pose_rows(It& it, const Vector& x, const Vector& f) {
    rows_.resize(f.size());
    is_assembled_ = false;
    return it.merit = norm(it, x, f, [this](Index i, Dual<Scalar> row) { rows_[i] = row; });
  }

  /// After `pose_rows`: whether row i holds its unknown at a bound, whatever F is.
  bool is_active(Index i) const { return rows_[i].by_b == 0; }

  /// Entry (i, j) of the Jacobian. A derived class that transforms F overrides this.
  Scalar entry(It& /*it*/, Index /*i*/, Index /*j*/, Scalar of_jacobian) { return of_jacobian; }

 private:
  Derived& self() { return static_cast<Derived&>(*this); }

  Scalar norm(It& it, const Vector& x, const Vector& f, auto keep) {
    Scalar sum = 0;
    for (Index i = 0; i < x.size(); ++i) {
      const Interval<Scalar> box = it.space()[i];
      const Dual<Scalar> row =
          box.lower == box.upper ? Dual<Scalar>{0, 1, 0} : self().row(box, i, x[i], f[i]);
      keep(i, row);
      sum += row.value * row.value;
    }
    return std::sqrt(it.space().sum(sum));
  }

  bool assemble(It& it) {
    const Index n = it.x().size();
    return std::isfinite(it.merit) && it.assembled().assign(it.context(), 2 * n, [&](auto add) {
      const auto add_both = [&](Index i, Index j, Scalar value) {
        add(i, n + j, -value * units[j]);
        add(n + j, i, value * units[j]);
      };
      for (Index i = 0; i < n; ++i) add_both(i, i, rows_[i].by_a);
      const bool known = it.for_each_entry([&](Index i, Index j, Scalar value) {
        if (it.space()[j].lower < it.space()[j].upper)
          add_both(i, j, rows_[i].by_b * self().entry(it, i, j, value));
      });
      if (!known) refuse("a least-squares step needs the entries of the Jacobian, on one process");
    });
  }

  std::vector<Dual<Scalar>> rows_;
  Vector shift_, rhs_, pinned_move_, both_;
  bool is_assembled_ = false, is_finite_ = true;
};

}  // namespace lqp::detail
