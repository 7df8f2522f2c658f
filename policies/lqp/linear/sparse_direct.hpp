// Sparse factorisations: LDLᵀ if negating some rows makes the matrix symmetric; LU with pivoting
// otherwise, or if LDLᵀ proves too inaccurate.
#pragma once

#include <lqp/jacobian/linear_system.hpp>
#include <lqp/linalg/sparse/general_factors.hpp>
#include <lqp/linalg/sparse/symmetric_factors.hpp>
#include <lqp/linalg/symmetry.hpp>
#include <lqp/linear/detail/refinement.hpp>

namespace lqp::detail {

template <class Scalar>
class SparseDirectSolver {
  using Vector = VectorOf<Scalar>;
  using Shifted = ShiftedMatrix<Scalar>;
  using Outcome = typename Refinement<Scalar>::Outcome;

 public:
  /// Predicts the cost of factorising, by symbolic analysis. `saving` is the time in seconds spent
  /// on the alternative; a larger one justifies a longer search for a good ordering.
  FactorCost cost(const Shifted& a, double saving = 0) {
    if (!read(a)) return {};
    if (!symmetric_ && !lu_.is_analysed()) fill(a);
    if (!analyse(a, saving)) return {};
    return symmetric_ ? ldlt_.cost() : lu_.cost();
  }
  bool is_symmetric() const { return symmetric_; }
  /// False if the last factorisation was refused for want of memory.
  bool fits() const { return fits_; }

  bool factor(const Shifted& a) {
    if (!read(a)) return false;
    while (!refactor(a)) {
      if (!try_safer_factors(a)) return false;
    }
    return true;
  }

  bool solve(const Shifted& a, const Vector& rhs, Vector& out, Scalar accuracy) {
    Outcome outcome = attempt(a, rhs, out, accuracy, false);
    while (outcome != Outcome::accurate && try_safer_factors(a)) {
      if (!factor(a)) return false;
      outcome = attempt(a, rhs, out, accuracy, false);
    }
    return outcome != Outcome::not_finite && !a.context().halted();
  }

  bool solve_transposed(const Shifted& a, const Vector& rhs, Vector& out, Scalar accuracy) {
    return attempt(a, rhs, out, accuracy, true) == Outcome::accurate;
  }

 private:
  /// False if the solve was halted.
  bool read(const Shifted& a) {
    if (version_ == a.version()) return true;
    const Assembly<Scalar>& entries = a.assembly();
    if (std::exchange(patterns_, entries.patterns) != entries.patterns) {
      ldlt_ = {};
      lu_ = {};
    }
    if (a.context().halted()) return false;
    find_signs(a, entries);
    refinement_.floor = refinement_.low_floor;
    version_ = a.version();
    return !a.context().halted();
  }

  bool analyse(const Shifted& a, double saving) {
    const Budget& budget = a.context().ledger.budget;
    return symmetric_ ? ldlt_.analyse(a.assembly(), saving, budget)
                      : lu_.analyse(a.assembly(), saving, budget);
  }

  void find_signs(const Shifted& a, const Assembly<Scalar>& entries) {
    const SparseView<Scalar> m = view_columns(entries.matrix);
    Vector& roots = kept_scale_ = (assembly_noise<Scalar> * a.sizes().array()).sqrt();
    if (symmetric_ && signs_.size() == m.size && signs_still_hold(entries, roots)) return;
    find_symmetrising_signs(m.size, signs_, [&](Index j, auto visit) {
      for (int p = m.starts[j]; p < m.starts[j + 1]; ++p) {
        const int i = m.indices[p], image = entries.mirror[p];
        if (!visit(i, entries.values[p], image < 0 ? 0 : entries.values[image],
                   roots[i] * roots[j]))
          return false;
      }
      return true;
    });
    symmetric_ = signs_.size() > 0;
  }

  /// One pass costs far less than a search of the graph.
  bool signs_still_hold(const Assembly<Scalar>& entries, const Vector& roots) const {
    const SparseView<Scalar> m = view_columns(entries.matrix);
    bool differs = false;
    for (Index j = 0; j < m.size && !differs; ++j) {
      for (int p = m.starts[j]; p < m.starts[j + 1]; ++p) {
        const int i = m.indices[p], image = entries.mirror[p];
        const Scalar mirrored = image < 0 ? 0 : signs_[j] * entries.values[image];
        differs |= std::abs(signs_[i] * entries.values[p] - mirrored) > roots[i] * roots[j];
      }
    }
    return !differs;
  }

  void fill(const Shifted& a) {
    refinement_.prepare(a);
    const Vector& scale = refinement_.scale;
    a.assembly().fill(scale, scale,
                      [&](Index i, Scalar value) { return refinement_.pivot(a, i, value); });
  }

  /// Without pivoting, scaling affects only the range of the numbers. So the old scaling is kept,
  /// and only the diagonal is rewritten, while J and the set of fixed unknowns are unchanged.
  void fill_symmetric(const Shifted& a) {
    refinement_.prepare(a);
    const Vector& scale = refinement_.scale;
    Assembly<Scalar>& entries = a.assembly();
    const bool has_pinned = a.size() > 0 && scale.minCoeff() == 0;
    const auto is_free = scale.array() > 0;
    const bool had_pinned = std::exchange(had_pinned_, has_pinned);
    if (filled_ != std::pair{a.version(), entries.fills} ||
        ((has_pinned || had_pinned) && (is_free != (kept_scale_.array() > 0)).any())) {
      kept_scale_ = is_free.select(a.sizes().array().sqrt().inverse(), 0);
      entries.fill(row_scale_ = kept_scale_.cwiseProduct(signs_), kept_scale_,
                   [](Index /*i*/, Scalar value) { return value; });
      filled_ = {a.version(), entries.fills};
    }
    column_scale_ = kept_scale_.cwiseQuotient(scale);
    if (has_pinned) column_scale_ = is_free.select(column_scale_, 1);
    row_scale_ = column_scale_.cwiseProduct(signs_);
    for (Index i = 0; i < a.size(); ++i) {
      const int p = entries.diagonal[i];
      entries.matrix.valuePtr()[p] =
          row_scale_[i] * column_scale_[i] * refinement_.floored_pivot(a, i, entries.values[p]);
    }
  }

  bool refactor(const Shifted& a) {
    symmetric_ ? fill_symmetric(a) : fill(a);
    if (!analyse(a, 0)) return false;
    Budget& budget = a.context().ledger.budget;
    const double refused = std::exchange(budget.memory.refused_bytes, 0);
    const bool factored =
        symmetric_ ? ldlt_.factor(a.assembly(), budget) : lu_.factor(a.assembly(), budget);
    fits_ = budget.memory.refused_bytes == 0;
    budget.memory.refused_bytes = std::max(budget.memory.refused_bytes, refused);
    if (fits_) a.count_factorization();
    return factored;
  }

  /// Switches to the next more stable factorisation: a higher floor on the pivots, then LU with
  /// pivoting, then LU with no entries dropped. False if none is left.
  bool try_safer_factors(const Shifted& a) {
    if (!fits_ || a.context().halted()) return false;
    if (symmetric_ &&
        std::exchange(refinement_.floor, refinement_.high_floor) < refinement_.high_floor)
      return true;
    return std::exchange(symmetric_, false) || lu_.take_all_entries();
  }

  Outcome attempt(const Shifted& a, const Vector& rhs, Vector& out, Scalar accuracy,
                  bool transposed) {
    return refinement_.solve(a, rhs, out, accuracy, transposed, [&](Vector& v) {
      if (!symmetric_) return lu_.solve_in_place(v, transposed);
      v.array() *= (transposed ? column_scale_ : row_scale_).array();
      ldlt_.solve_in_place(v);
      v.array() *= (transposed ? row_scale_ : column_scale_).array();
    });
  }

  std::uint64_t version_ = 0;
  int patterns_ = 0;
  bool symmetric_ = false, fits_ = true, had_pinned_ = false;
  /// The version of J, and the assembly's count of writes, when the values for LDLᵀ were last
  /// written.
  std::pair<std::uint64_t, Index> filled_{};
  /// LDLᵀ factorises J scaled on both sides by `kept_scale_`. `row_scale_` and `column_scale_`
  /// convert from the refinement's scaling to that one.
  Vector signs_, kept_scale_, row_scale_, column_scale_;
  SymmetricFactors<Scalar> ldlt_;
  GeneralFactors<Scalar> lu_;
  Refinement<Scalar> refinement_;
};

}  // namespace lqp::detail

namespace lqp::linear {

struct SparseDirect : detail::SolvedBy<detail::SparseDirectSolver, detail::OnRanks::direct> {
  static constexpr auto name = "sparse-direct";
};

}  // namespace lqp::linear
