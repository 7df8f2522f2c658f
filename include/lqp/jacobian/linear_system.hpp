#pragma once

#include <lqp/jacobian/any_solver.hpp>
#include <lqp/linalg/gmres.hpp>

namespace lqp {

namespace detail {
constexpr Solves solves_of(const auto& reformulation) {
  if constexpr (requires { reformulation.solves(); }) return reformulation.solves();
  return Solves::exact;
}
}  // namespace detail

/// The Jacobian J of F at a point, and solves with J + diag(shift) by a linear policy: all that
/// Newton and interior-point steps need, whatever the storage. Factors are kept between solves.
template <class ContextType>
class LinearSystem {
  using Scalar = typename ContextType::Scalar;
  using Vector = VectorOf<Scalar>;
  static constexpr bool may_be_sparse = detail::kinds_in<ContextType>.sparse;

 public:
  template <class Policy>
  explicit LinearSystem(const Policy& policy, Solves solves = Solves::exact) {
    static_assert(detail::explain_linear_policy<Policy>());
    a_.solves_ = solves;
    if constexpr (!may_be_sparse && requires { policy.without_sparse(Scalar()); }) {
      solver_ = detail::make_solver<Scalar>(policy.without_sparse(Scalar()));
    } else if constexpr (LinearPolicy<Policy>) {
      solver_ = detail::make_solver<Scalar>(policy);
    }
  }
  LinearSystem(std::unique_ptr<detail::AnySolver<Scalar>> solver, Solves solves)
      : solver_(std::move(solver)) {
    a_.solves_ = solves;
  }
  LinearSystem(const LinearSystem&) = delete;
  LinearSystem& operator=(const LinearSystem&) = delete;

  /// Call it in the stepper's `start`.
  void start(const ContextType& given) {
    const auto& context = a_.context_.keep(given);
    native_ = context.structure().native;
    if (native_ && solver_->on_ranks == detail::OnRanks::unavailable)
      detail::refuse("this linear solver runs on one process only");
    if (!a_.jacobian_ || size_ != context.space.size()) {
      size_ = context.space.size();
      a_.jacobian_ =
          detail::make_linearization<may_be_sparse>(context, solver_->largest_differences);
      solver_->forget();
      transposed_view_.reset();
      factored_ = 0;
    }
    a_.jacobian_->bind(context);
  }

  /// As `start`, with a Jacobian that the caller binds and updates.
  template <class Given = ContextType>
  void start(const Given& given, std::shared_ptr<detail::Linearization<Scalar>> jacobian) {
    a_.context_.keep(given);
    size_ = given.space.size();
    if (std::exchange(a_.jacobian_, jacobian) == jacobian) return;
    solver_->forget();
    transposed_view_.reset();
    factored_ = 0;
  }

  /// False if J is not finite. Costs nothing while F is affine and unchanged.
  bool linearize(const Point<Scalar>& at) { return a_.jacobian_->update(at); }
  /// Whether finite-difference steps are relative to |xⱼ|, however small that is.
  void take_relative_differences(bool wanted) { a_.jacobian_->search_for_steps(wanted); }

  const detail::Linearization<Scalar>& jacobian() const { return *a_.jacobian_; }

  /// out = Jv
  void multiply(const Vector& v, Vector& out) {
    a_.jacobian_->multiply(v, out);
    a_.jacobian_->correct_product(v, out);
  }
  /// outᵢ = sᵢ·maxⱼ max(|Jᵢⱼ|, |Jⱼᵢ|)·sⱼ; false if the entries are not known.
  bool largest_entries(const Vector& s, Vector& out) {
    return a_.jacobian_->largest_entries(s, out);
  }

  /// Calls `visit(row, column, value)` for J; false if the entries are not known.
  template <class Visit>
  bool for_each_entry(Visit visit) const {
    if (a_.jacobian_->has_entries()) a_.jacobian_->for_each(visit);
    return a_.jacobian_->has_entries();
  }

  /// A factorisation without pivoting raises tiny diagonal entries to a floor. This keeps the floor
  /// at or below `limit`, relative to the size of a row, for as long as the factors are accurate.
  void limit_pivot_floor(Scalar limit) { a_.pivot_floor_limit_ = limit; }

  /// An infinite shift pins its component of each solution to zero.
  bool factor(const Vector& shift) {
    if (native_) return native_->factor(shift, nullptr, solver_->on_ranks);
    if (!a_.context_->space.any(factored_ != a_.version() || shift != shift_)) return true;
    factored_ = 0;
    if (a_.context_->halted()) return false;
    a_.shift_ = shift_ = shift;
    a_.find_singleton_rows();
    for (auto& singleton : a_.singleton_rows_)
      singleton.pivot =
          singleton.diagonal + std::exchange(a_.shift_[singleton.row], infinity_of<Scalar>);
    has_pinned_ = size_ > 0 && a_.shift_.maxCoeff() == infinity_of<Scalar>;
    if (!solver_->factor(a_)) return false;
    factored_ = a_.version();
    return true;
  }

  /// An iterative solver stops at the relative residual `accuracy`. A direct solver applies
  /// iterative refinement only if its error is above `tolerated` too.
  bool solve(const Vector& rhs, Vector& out, Scalar accuracy, Scalar tolerated = 0) {
    ++a_.context_->ledger.counts.linear_solves;
    a_.tolerated_ = tolerated;
    if (native_) return native_->solve(rhs, out, accuracy);
    return solve_by_entries(rhs, out, accuracy) &&
           (a_.jacobian_->estimated_rows == 0 || solve_estimated_rows(rhs, out, accuracy));
  }

  /// Solves with the transpose. If the solver cannot reuse its factors for that, the transpose is
  /// factorised separately.
  bool solve_transposed(const Vector& rhs, Vector& out, Scalar accuracy) {
    if (native_) return native_->solve_transposed(rhs, out, accuracy);
    if (!a_.jacobian_->has_entries() || a_.jacobian_->estimated_rows > 0)
      detail::refuse("a solve with the transpose needs all entries of the Jacobian");
    a_.tolerated_ = 0;
    if (solver_->solve_transposed(a_, without_pinned(rhs), out.setZero(size_), accuracy)) {
      out = without_pinned(out);
      if (!a_.singleton_rows_.empty()) a_.jacobian_->multiply_transposed(out, rhs_);
      for (const auto& singleton : a_.singleton_rows_)
        out[singleton.row] = (rhs[singleton.row] - rhs_[singleton.row]) / singleton.pivot;
      return std::isfinite(out.sum());
    }
    if (!transposed_) transposed_.reset(new LinearSystem(solver_->another(), a_.solves_));
    if (!transposed_view_) transposed_view_ = std::make_shared<detail::Transposed<Scalar>>();
    transposed_view_->follow(*a_.jacobian_, *a_.context_);
    transposed_->start(*a_.context_, transposed_view_);
    return transposed_->factor(shift_) && transposed_->solve(rhs, out, accuracy);
  }

 private:
  const Vector& without_pinned(const Vector& v) {
    return has_pinned_ ? rhs_ = (a_.shift_.array() < infinity_of<Scalar>).select(v, 0) : v;
  }

  bool solve_by_entries(const Vector& rhs, Vector& out, Scalar accuracy) {
    out.setZero(size_);
    const bool moves = a_.hides_entries() && solve_singleton_rows(rhs, out);
    if (moves) {
      a_.jacobian_->multiply(out, rhs_);
      rhs_ = rhs - rhs_;
      out.setZero();
    }
    if (!solver_->solve(a_, without_pinned(moves ? rhs_ : rhs), out, accuracy)) {
      factored_ = 0;
      return false;
    }
    if (out.size() != size_) detail::refuse("the linear solver's solution has the wrong size");
    if (has_pinned_) out = (a_.shift_.array() < infinity_of<Scalar>).select(out, 0);
    solve_singleton_rows(rhs, out);
    return !a_.context_->space.any(!std::isfinite(out.sum()));
  }

  /// Solves the singleton rows, and returns whether any of their unknowns is nonzero.
  bool solve_singleton_rows(const Vector& rhs, Vector& out) const {
    bool moves = false;
    for (const auto& singleton : a_.singleton_rows_)
      moves |= (out[singleton.row] =
                    rhs[singleton.row] == 0 ? 0 : rhs[singleton.row] / singleton.pivot) != 0;
    return moves;
  }

  /// GMRES on the true products, preconditioned by the stored matrix. The two differ only in k
  /// estimated rows, so about k steps suffice.
  bool solve_estimated_rows(const Vector& rhs, Vector& out, Scalar accuracy) {
    const auto free = shift_.array() < infinity_of<Scalar>;
    const Vector weights = free.select((a_.sizes() + shift_.cwiseAbs()).cwiseInverse(), 0);
    const auto dot = [&](const Vector& u, const Vector& v) {
      return u.cwiseProduct(weights).dot(v.cwiseProduct(weights));
    };
    const auto product = [&](const Vector& z, Vector& az) {
      multiply(z, az);
      az = free.select(az + shift_.cwiseProduct(z), 0);
    };
    Vector residual;
    product(out, residual);
    residual = free.select(rhs - residual, 0);
    const Scalar goal =
        std::sqrt(dot(rhs, rhs)) * std::max(accuracy, 100 * std::sqrt(epsilon_of<Scalar>));
    bool solves = true;
    detail::Gmres<Scalar>().improve(
        residual, out, 5 + a_.jacobian_->estimated_rows, dot,
        [&](const Vector& v, Vector& z, Vector& az) {
          solves = solve_by_entries(v, z, accuracy);
          product(z, az);
        },
        [&](Scalar left) { return solves && left > goal && !a_.context_->halted(); });
    return solves && std::isfinite(out.sum());
  }

  ShiftedMatrix<Scalar> a_;
  std::unique_ptr<detail::AnySolver<Scalar>> solver_;
  detail::NativeSystem<Scalar>* native_ = nullptr;
  Index size_ = 0;
  /// The version of J, and the shift, that were last factorised.
  std::uint64_t factored_ = 0;
  Vector shift_, rhs_;
  bool has_pinned_ = false;
  std::unique_ptr<LinearSystem> transposed_;
  std::shared_ptr<detail::Transposed<Scalar>> transposed_view_;
};

}  // namespace lqp
