#pragma once

#include <lqp/iteration/newton_step.hpp>
#include <lqp/linalg/symmetry.hpp>
#include <lqp/reformulation/detail/cones.hpp>

namespace lqp::detail {

/// Newton's matrix on a conic form, J + E + AᵀW⁻²A + diag(shift), in given units of z. A large cone
/// adds a diagonal and up to two more unknowns, as in A. Domahidi, E. Chu and S. Boyd, 2013, so
/// that the matrix stays sparse, and quasi-definite if it was.
template <class ContextType>
class ConicSystem {
  using Scalar = typename ContextType::Scalar;
  using Real = Double<Scalar>;
  using Vector = VectorOf<Real>;
  using It = NewtonStep<ContextType>;
  using Cone = typename Cones<Real>::Cone;
  static constexpr bool may_be_sparse = kinds_in<ContextType>.sparse;
  using Function = FunctionRef<Scalar, true, may_be_sparse>;

 public:
  Vector units;

  /// Calls `visit(row, column, value)` for the nonzeros of the form's Jacobian; false if they are
  /// not known.
  static bool for_each_entry(It& it, const ConicForm& form, auto visit) {
    for (const auto& [i, j, value] : form.entries) visit(i, j, value);
    return it.for_each_entry([&](Index i, Index j, Scalar value) {
      if (value != 0) visit(i, j, form.rows[i] * Real(value));
    });
  }

  /// Chooses the storage. False if there is no memory for it.
  bool open(It& it, const ConicForm& form, const Cones<Real>& cones) {
    double entries = 0, size = form.size();
    for_each_entry(it, form, [&](Index /*i*/, Index /*j*/, Real /*value*/) { ++entries; });
    is_dense_ = !may_be_sparse || 3 * entries > size * size;
    expand_beyond(cheaper_whole, form, cones);
    return !is_dense_ || it.context().ledger.budget.memory.allows(3 * sizeof(Scalar) * size * size);
  }

  /// In a sparse matrix, cones of more dimensions than this get unknowns of their own.
  void expand_beyond(int dimensions, const ConicForm& form, const Cones<Real>& cones) {
    largest_whole_ = dimensions;
    size_ = form.size();
    for (const Cone& c : cones.all) size_ += is_whole(c) ? 0 : is_ball(cones, c) ? 1 : 2;
    space_.assign(size_, [](Index /*i*/) { return Interval<Scalar>{0, unbounded<Scalar>}; });
    assembly_ = {};
  }
  /// Whether some cone has unknowns of its own.
  bool is_expanded() const { return size_ > units.size(); }

  /// `shift` is in those units; an infinite one holds its unknown.
  bool factor(It& it, const ConicForm& form, const Cones<Real>& cones, const Vector& shift) {
    const auto for_each = [&](auto add) {
      for_each_entry(it, form, [&](Index i, Index j, Real value) {
        add(i, j, Scalar(units[i] * units[j] * value));
      });
      shift_.setZero(size_).head(form.size()) = shift;
      int next = form.size();
      for (const Cone& c : cones.all)
        is_whole(c) ? add_whole(cones, c, add) : add_expanded(cones, c, next, add);
    };
    const VectorOf<Scalar> zero = VectorOf<Scalar>::Zero(size_);
    if (is_dense_) {
      values_.setZero(size_, size_);
      for_each([&](Index i, Index j, Scalar value) { values_(i, j) += value; });
      if (!values_.allFinite()) return false;
      function_ = Function::to(dense_.emplace(values_, zero));
    } else if constexpr (may_be_sparse) {
      assembly_.assign(size_, for_each);
      assembly_.matrix.coeffs() = assembly_.values;
      if (!assembly_.matrix.coeffs().allFinite()) return false;
      function_ = Function::to(sparse_.emplace(assembly_.matrix, zero));
    }
    auto& system = it.assembled().system;
    system.start({space_, function_, it.context().ledger});
    return !shift_.hasNaN() && system.linearize({}) &&
           system.factor(shift_.template cast<Scalar>());
  }

  /// In place. `accuracy` and `tolerated` are as for `LinearSystem::solve`.
  bool solve(It& it, Vector& v, Scalar accuracy, Scalar tolerated) {
    rhs_.setZero(size_).head(v.size()) = v.cwiseProduct(units).template cast<Scalar>();
    if (!it.assembled().system.solve(rhs_, solution_, accuracy, tolerated)) return false;
    v = solution_.head(v.size()).template cast<Real>().cwiseProduct(units);
    return true;
  }

  /// After `factor`: the signs of rows that give mirror entries one sign; empty if there are none.
  VectorOf<Scalar> signs() const {
    VectorOf<Scalar> signs;
    find_symmetrising_signs(size_, signs, [&](Index j, auto visit) {
      const auto pair = [&](Index i, Scalar entry, Scalar image) {
        return entry * image == 0 || visit(i, entry * image > 0 ? 1 : -1, 1, 0);
      };
      bool agrees = true;
      if (is_dense_) {
        for (Index i = 0; i < size_ && agrees; ++i) agrees = pair(i, values_(i, j), values_(j, i));
        return agrees;
      }
      const int *starts = assembly_.matrix.outerIndexPtr(),
                *rows = assembly_.matrix.innerIndexPtr();
      for (int p = starts[j]; p < starts[j + 1] && agrees; ++p) {
        const int image = assembly_.mirror[p];
        agrees = image < 0 || pair(rows[p], assembly_.values[p], assembly_.values[image]);
      }
      return agrees;
    });
    return signs;
  }

 private:
  /// Up to this size a cone is cheaper as a dense block.
  static constexpr int cheaper_whole = 6;

  bool is_whole(const Cone& c) const { return is_dense_ || c.size <= largest_whole_; }
  static bool is_ball(const Cones<Real>& cones, const Cone& c) {
    return cones.members[c.first].is_constant();
  }
  Real slope(const Cones<Real>& cones, const Cone& c, int k) const {
    return c.stiffness * cones.members[k].factor * units[cones.members[k].unknown];
  }

  /// The diagonal goes into the shift, so that the linear solver still sees a saddle point.
  void add_whole(const Cones<Real>& cones, const Cone& c, auto add) {
    const int from = c.first + int(is_ball(cones, c)), to = c.first + c.size;
    for (int l = from; l < to; ++l) {
      const int j = cones.members[l].unknown;
      const Real a = slope(cones, c, l), along = a * cones.w[l];
      shift_[j] += 2 * along * along + (l == c.first ? -a * a : a * a);
      for (int k = from; k < to; ++k) {
        if (k != l)
          add(cones.members[k].unknown, j, Scalar(2 * along * (slope(cones, c, k) * cones.w[k])));
      }
    }
  }

  /// 2wwᵀ − diag(1, −1, …) = I + (ρ² − 1)ppᵀ − (1 − ρ⁻²)mmᵀ, where ρ = w₀ + ‖w₁‖, and p and m are
  /// the unit vectors along (±1, w₁/‖w₁‖). Without its head, as for a ball, it is I + 2w₁w₁ᵀ.
  void add_expanded(const Cones<Real>& cones, const Cone& c, int& next, auto add) {
    const int from = c.first + int(is_ball(cones, c)), to = c.first + c.size;
    const Real length = cones.w.segment(c.first + 1, c.size - 1).norm();
    const Real rho = cones.w[c.first] + length;
    Real steepest = 0;
    for (int k = from; k < to; ++k) {
      const Real a = slope(cones, c, k);
      shift_[cones.members[k].unknown] += a * a;
      steepest = std::max(steepest, std::abs(a));
    }
    // Adds weight·vvᵀ for v = (head, w₁/‖w₁‖), through the next unknown.
    const auto add_outer = [&](Real head, Real weight) {
      const Real coupling = steepest * std::sqrt(std::abs(weight));
      for (int k = from; k < to; ++k) {
        const Real v = k == c.first ? head : length > 0 ? cones.w[k] / length : 0;
        const auto value = Scalar(coupling * slope(cones, c, k) * v);
        add(cones.members[k].unknown, next, value);
        add(next, cones.members[k].unknown, weight < 0 ? value : -value);
      }
      shift_[next++] = steepest * steepest;
    };
    if (from > c.first) return add_outer(0, 2 * length * length);
    add_outer(1, length * rho);
    add_outer(-1, -length / rho);
  }

  bool is_dense_ = false;
  int size_ = 0, largest_whole_ = 0;
  MatrixOf<Scalar> values_;
  Assembly<Scalar> assembly_;
  std::optional<DenseAffine<Scalar>> dense_;
  std::optional<std::conditional_t<may_be_sparse, SparseAffine<Scalar>, int>> sparse_;
  Function function_;
  Space<Scalar> space_;
  Vector shift_;
  VectorOf<Scalar> rhs_, solution_;
};

}  // namespace lqp::detail
