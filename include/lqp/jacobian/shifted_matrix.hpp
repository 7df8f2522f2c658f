#pragma once

#include <lqp/jacobian/linearization.hpp>
#include <lqp/linalg/assembly.hpp>

namespace lqp {

/// What a method needs of each matrix: an accurate solve, a rough one, or many accurate ones.
enum class Solves { exact, loose, repeated };

template <class ContextType>
class LinearSystem;

/// A = J + diag(shift), as a linear solver sees it. An infinite shift pins its unknown: its row and
/// column are no part of the system, and it is zero in every right-hand side.
template <class S>
class ShiftedMatrix {
 public:
  using Scalar = S;
  using Vector = VectorOf<S>;

  Index size() const { return shift_.size(); }
  const Vector& shift() const { return shift_; }
  bool pinned(Index i) const { return shift_[i] == infinity_of<S>; }
  /// Changes whenever J does, and not with the shift.
  std::uint64_t version() const { return jacobian_->version; }
  /// Whether the method needs only one or two digits of each solution.
  bool loose() const { return solves_ == Solves::loose; }
  /// Whether one matrix is to serve many accurate solves.
  bool repeated() const { return solves_ == Solves::repeated; }

  /// A, with a row and a column of the identity for each pinned unknown. Its pattern is the same
  /// for every shift.
  const Eigen::SparseMatrix<S>& sparse() const {
    detail::Assembly<S>& entries = assembly();
    const Vector free = (shift_.array() < infinity_of<S>).template cast<S>();
    entries.fill(free, free, [&](Index i, S value) { return pinned(i) ? 1 : value + shift_[i]; });
    return entries.matrix;
  }

  /// out = Av, for a v that is zero where it is pinned.
  void multiply(const Vector& v, Vector& out) const {
    jacobian_->multiply(v, out);
    add_shift(v, out);
  }

  /// out = Aᵀv, likewise.
  void multiply_transposed(const Vector& v, Vector& out) const {
    jacobian_->multiply_transposed(v, out);
    add_shift(v, out);
  }

  /// Calls `visit(row, column, value)` for J, pinned or not; a diagonal entry may come in parts.
  /// The off-diagonal entries in the columns of singleton rows are left out.
  template <class Visit>
  void for_each(Visit visit) const {
    for_each_in_view(visit);
    for (Index i = 0; i < jacobian_->slopes.size(); ++i) visit(i, i, jacobian_->slopes[i]);
  }

  /// Gives reductions over processes, `halted()`, and the structure of F.
  const auto& context() const { return *context_; }
  /// Adds to the result's `factorizations`.
  void count_factorization() const { ++context_->ledger.counts.factorizations; }

  // For the built-in solvers.

  const detail::Linearization<S>& jacobian() const { return *jacobian_; }
  /// `for_each` without the slopes of an elementwise term.
  template <class Visit>
  void for_each_in_view(Visit visit) const {
    if (!jacobian_->has_entries())
      detail::refuse("this linear solver needs the Jacobian's entries, on one process");
    const auto shown = [&, singleton = singleton_.empty() ? nullptr : singleton_.data()](
                           Index i, Index j, S value) {
      if (!singleton || i == j || (!singleton[i] && !singleton[j])) visit(i, j, value);
    };
    jacobian_->dense ? jacobian_->dense->for_each(shown) : jacobian_->sparse->for_each(shown);
  }
  /// The relative error below which this solve needs no iterative refinement; 1 skips the check
  /// too.
  S tolerated_error() const { return tolerated_; }
  /// See `LinearSystem::limit_pivot_floor`.
  S pivot_floor_limit() const { return pivot_floor_limit_; }
  bool hides_entries() const { return hides_entries_; }
  bool is_singleton(Index i) const { return !singleton_.empty() && singleton_[i]; }
  /// Changes whenever an entry off the diagonal does.
  std::pair<std::uint64_t, int> coupling_version() const {
    return {jacobian_->view_version, singleton_changes_};
  }
  /// Jv, pinned rows included.
  void multiply_unshifted(const Vector& v, Vector& out) const { jacobian_->multiply(v, out); }

  detail::Assembly<S>& assembly() const {
    if (!assembly_) assembly_.emplace();
    if (std::exchange(assembled_, version()) != version()) {
      assembly_->assign(size(), [this](auto visit) {
        for_each([&, dense = jacobian_->dense](Index i, Index j, S value) {
          if (!dense || value != 0) visit(i, j, value);
        });
      });
    }
    return *assembly_;
  }

  /// The largest entry in each row and column, or 1 where there is none.
  const Vector& sizes() const {
    if (std::exchange(sized_, version()) != version()) {
      if (!jacobian_->largest_entries(Vector::Ones(size()), sizes_))
        sizes_.setConstant(size(), rough_norm());
      for (S& value : sizes_) value = std::isnormal(value) ? value : 1;
    }
    return sizes_;
  }

 private:
  template <class>
  friend class LinearSystem;

  /// A row whose only entry is on the diagonal, as from a Dirichlet condition. Its column would
  /// break symmetry, and its diagonal may be zero, so it is solved first and its unknown pinned.
  struct SingletonRow {
    Index row;
    S diagonal, pivot;
  };

  /// Estimates ‖J‖ by ‖JF‖/‖F‖, for a matrix-free Jacobian.
  S rough_norm() const {
    const Vector& f = jacobian_->value_of_f();
    jacobian_->multiply(f, sizes_);
    return context_->space.norm(sizes_) / context_->space.norm(f);
  }

  void add_shift(const Vector& v, Vector& out) const {
    for (Index i = 0; i < size(); ++i) out[i] = pinned(i) ? 0 : out[i] + shift_[i] * v[i];
  }

  void find_singleton_rows() {
    if (std::exchange(searched_, version()) == version()) return;
    // A change in the set of singleton rows changes the matrix, and so `coupling_version`.
    const std::vector<char> before = std::exchange(singleton_, {});
    singleton_rows_.clear();
    hides_entries_ = false;
    const DenseView* dense = jacobian_->dense;
    const auto has_neighbour = [&](Index i) { return (*dense)(i, (i + 1) % size()) != 0; };
    Index full = 0;
    while (dense && full < size() && has_neighbour(full)) ++full;
    if (jacobian_->sparse && size() >= smallest_with_singleton_rows)
      full = std::ranges::count(jacobian_->sparse->coupled_rows(), 1);
    if (jacobian_->has_entries() && size() >= smallest_with_singleton_rows && full < size()) {
      std::vector<char> in_row(size()), in_column(size());
      Vector diagonal = Vector::Zero(size());
      jacobian_->for_each([&](Index i, Index j, S value) {
        if (i == j) {
          diagonal[i] += value;
        } else if (value != 0) {
          in_row[i] = in_column[j] = 1;
        }
      });
      for (Index i = 0; i < size(); ++i) {
        hides_entries_ |= !in_row[i] && in_column[i];
        in_column[i] = !in_row[i] && (in_column[i] || !(diagonal[i] > 0));
        if (in_column[i]) singleton_rows_.push_back({i, diagonal[i], 0});
      }
      if (!singleton_rows_.empty()) singleton_ = std::move(in_column);
    }
    singleton_changes_ += singleton_ != before;
  }

  using DenseView = detail::DenseView<S>;
  /// Smaller systems are cheap to factorise even if unsymmetric, and are not searched.
  static constexpr Index smallest_with_singleton_rows = 64;

  detail::KeptContext<S> context_;
  std::shared_ptr<detail::Linearization<S>> jacobian_;
  Vector shift_;
  Solves solves_ = Solves::exact;
  bool hides_entries_ = false;
  S tolerated_ = 0, pivot_floor_limit_ = infinity_of<S>;
  std::vector<SingletonRow> singleton_rows_;
  std::vector<char> singleton_;
  int singleton_changes_ = 0;
  std::uint64_t searched_ = 0;
  mutable std::optional<detail::Assembly<S>> assembly_;
  mutable Vector sizes_;
  mutable std::uint64_t assembled_ = 0, sized_ = 0;
};

}  // namespace lqp
