#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <array>
#include <lqp/problem/domain/bound.hpp>
#include <lqp/problem/domain/conic_form.hpp>
#include <lqp/support/text.hpp>
#include <lqp/support/types.hpp>
#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <vector>

namespace lqp {

/// A closed convex set, known by `project(x)`; or a convex function g, known by `prox(x, step)`,
/// the y that minimises step·g(y) + ‖y − x‖²/2. Either may change x in place or return the result.
/// It may also have: `size()`; the `derivative(z[, step])` of that map, or its
/// `derivative_parts(z)`; `tilt(x, q)`, for the entropic kernel; `pieces(size)`, which returns
/// its `Piece`s; `add_conic(arguments, form)` and `add_conjugate(arguments, form)`, which add it
/// and its conjugate to a `ConicForm`; `is_box`, with `lower` and `upper`, to count as bounds; and
/// a bool `is_separable`, which promises that entry i of the map depends on xᵢ alone, as it does
/// with pieces.
template <class S>
concept Set = requires(const S set, VectorRef x) {
  set.project(x);
}
|| requires(const S set, VectorRef x) { set.prox(x, 1.0); };

/// diag(diagonal) + V·diag(weights)·Vᵀ, which a set's `derivative_parts(z)` may give in the place
/// of a dense `derivative(z)`.
template <class Real = double>
struct DiagonalPlusLowRank {
  VectorOf<Real> diagonal;
  MatrixOf<Real> v{diagonal.size(), 0};
  VectorOf<Real> weights{};

  MatrixOf<Real> dense() const {
    return MatrixOf<Real>(diagonal.asDiagonal()) +
           (v * weights.asDiagonal()).lazyProduct(v.transpose());
  }
};

/// The function max u·(x[row] − centre) − curvature·u²/2 over lower ≤ u ≤ upper. Bounds, the ℓ₁
/// norm and Huber's loss are sums of such pieces. As a term, each piece has a multiplier with
/// bounds, so the problem stays on a box.
struct Piece {
  Index row;
  double lower, upper, centre = 0, curvature = 0;
};

/// Holds any set. Copies share it.
class AnySet {
 public:
  /// A sparse matrix, plus left·rightᵀ with `rank` columns in each.
  struct Entries : std::vector<Eigen::Triplet<double>> {
    vector left, right;
    int rank = 0;
    /// The error of the entries, where they come from differences.
    double precision = 0;
  };

  /// What a set does beyond projecting is optional, and a product passes it on to its blocks.
  struct Interface {
    virtual ~Interface() = default;
    /// The number of unknowns, or −1 for any.
    virtual Index size() const = 0;
    virtual bool is_proximal() const = 0;
    virtual void apply(VectorRef x, double step) const = 0;
    /// Adds the derivative of `apply` at z, moved `first` places down the diagonal; or returns
    /// false.
    virtual bool add_derivative(ConstVectorRef z, double step, int first, Entries& into) const = 0;
    /// Sets x to the point of a simplex that is proportional to x·exp(−q); or returns false.
    virtual bool tilt(VectorRef x, ConstVectorRef q) const = 0;
    /// Appends its pieces for so many unknowns, with rows from 0; or returns false.
    virtual bool add_pieces(Index /*size*/, std::vector<Piece>& /*into*/) const { return false; }
    /// The two sides of a box; null for any other set.
    virtual std::array<const Bound<>*, 2> sides() const { return {}; }
    /// Labels each unknown by the first of its block, counting from `first`. The map treats each
    /// block by itself.
    virtual void label_blocks(std::span<Index> labels, Index first) const {
      std::ranges::fill(labels, first);
    }
    /// Adds the function of these arguments to a conic form; or returns false.
    virtual bool add_conic(ConicForm::Arguments v, ConicForm& into) const {
      std::vector<Piece> pieces;
      if (!add_pieces(std::ssize(v), pieces)) return false;
      for (const Piece& piece : pieces) {
        const auto u = into.add_unknown(v[piece.row].weight, piece.lower, piece.upper);
        into.add_pairing(v[piece.row], u);
        into.add_quadratic(u, piece.centre, piece.curvature);
      }
      return true;
    }
    /// The same for its conjugate. An override saves unknowns.
    virtual bool add_conjugate(ConicForm::Arguments v, ConicForm& into) const {
      return add_conic(into.add_duals(v), into);
    }
  };

  template <Set S>
  AnySet(S set) {
    if constexpr (std::is_base_of_v<Interface, S>) {
      held_ = std::make_shared<S>(std::move(set));
    } else {
      held_ = std::make_shared<Model<S>>(std::move(set));
    }
  }

  const Interface* operator->() const { return held_.get(); }

  /// Changes the sides of a box in place, unless a copy shares it.
  bool move_sides(const auto& lower, const auto& upper) {
    const auto [low, high] = held_->sides();
    if (low == nullptr || held_.use_count() > 1) return false;
    const_cast<Bound<>*>(low)->assign(lower);
    const_cast<Bound<>*>(high)->assign(upper);
    return true;
  }

  /// Whether each of so many unknowns is a block of its own.
  bool is_separable(Index size) const {
    if (held_->size() >= 0 && held_->size() != size)
      detail::refuse("the set has ", held_->size(), " unknowns, but the problem has ", size);
    std::vector<Index> labels(size);
    held_->label_blocks(labels, 0);
    for (Index i = 0; i < size; ++i) {
      if (labels[i] != i) return false;
    }
    return true;
  }

  /// For so many unknowns; empty if it has none.
  std::optional<ConicForm> conic_form(Index size) const {
    std::vector<ConicForm::Argument> x(size);
    for (int i = 0; i < size; ++i) x[i].unknown = i;
    std::optional<ConicForm> form(size);
    if (size == 0 || !held_->add_conic(x, *form)) form.reset();
    return form;
  }
  /// Whether it has such a form, and is not polyhedral.
  bool has_cones(Index size) const {
    const std::optional<ConicForm> form = conic_form(size);
    return form && form->cones() > 0;
  }

 private:
  template <class S>
  struct Model final : Interface {
    using Vector = VectorOf<detail::Double<S>>;
    using Matrix = MatrixOf<detail::Double<S>>;
    explicit Model(S given) : set(std::move(given)) {}

    static constexpr bool proximal = requires(const S s, VectorRef x) { s.prox(x, 1.0); };

    Index size() const override {
      if constexpr (requires { Index(set.size()); }) return set.size();
      return -1;
    }
    bool is_proximal() const override { return proximal; }

    void apply(VectorRef x, double step) const override {
      const auto call = [&]() -> decltype(auto) {
        if constexpr (proximal) {
          return set.prox(x, step);
        } else {
          return set.project(x);
        }
      };
      if constexpr (std::is_void_v<decltype(call())>) {
        call();
      } else {
        const Vector y = call();
        if (y.size() != x.size())
          detail::refuse("the set returned ", y.size(), " values for ", x.size(), " unknowns");
        x = y;
      }
    }

    bool add_derivative(ConstVectorRef z, double step, int first, Entries& into) const override {
      if constexpr (requires { set.derivative_parts(z); }) {
        if (z.size() > largest_whole) return add_parts(set.derivative_parts(z), first, into), true;
      }
      if constexpr (requires { set.derivative(z, step); }) {
        return add(z.size(), first, into, [&] { return set.derivative(z, step); });
      } else if constexpr (requires { set.derivative(z); }) {
        return add(z.size(), first, into, [&] { return set.derivative(z); });
      } else {
        into.precision = 1e-8;
        return z.size() <= largest_by_differences &&
               add(z.size(), first, into, [&] { return differences(z, step); });
      }
    }

    bool tilt(VectorRef x, ConstVectorRef q) const override {
      if constexpr (requires { set.tilt(x, q); }) return set.tilt(x, q), true;
      return false;
    }

    bool add_pieces(Index size, std::vector<Piece>& into) const override {
      if constexpr (requires { set.pieces(size); }) {
        for (const Piece& piece : set.pieces(size)) into.push_back(piece);
        return true;
      }
      return false;
    }

    std::array<const Bound<>*, 2> sides() const override {
      if constexpr (requires {
                      S::is_box;
                      std::array<const Bound<>*, 2>{&set.lower, &set.upper};
                    })
        return {&set.lower, &set.upper};
      return {};
    }

    void label_blocks(std::span<Index> labels, Index first) const override {
      bool separable = requires { set.pieces(1); };
      if constexpr (requires { bool(set.is_separable); }) separable |= bool(set.is_separable);
      separable ? std::iota(labels.begin(), labels.end(), first)
                : Interface::label_blocks(labels, first);
    }

    bool add_conic(ConicForm::Arguments v, ConicForm& into) const override {
      if constexpr (requires { set.add_conic(v, into); }) return set.add_conic(v, into), true;
      return Interface::add_conic(v, into);
    }
    bool add_conjugate(ConicForm::Arguments v, ConicForm& into) const override {
      if constexpr (requires { set.add_conjugate(v, into); })
        return set.add_conjugate(v, into), true;
      return Interface::add_conjugate(v, into);
    }

    Matrix differences(ConstVectorRef z, double step) const {
      Matrix slopes(z.size(), z.size());
      Vector centre = z;
      const double h = 1e-7 * std::max(centre.cwiseAbs().maxCoeff(), 1e-100);
      apply(centre, step);
      for (Index j = 0; j < z.size(); ++j) {
        slopes.col(j) = z + h * Vector::Unit(z.size(), j);
        apply(slopes.col(j), step);
        slopes.col(j) = (slopes.col(j) - centre) / h;
      }
      return slopes;
    }

    S set;
  };

  /// A larger dense block would make a Newton step cost more than it can save.
  static constexpr Index largest_dense = 1500, largest_by_differences = 300;
  /// A smaller one is cheaper whole than in parts.
  static constexpr Index largest_whole = 8;

  static void add_parts(const auto& parts, int first, Entries& into) {
    for (int i = 0; i < parts.diagonal.size(); ++i) {
      into.emplace_back(first + i, first + i, parts.diagonal[i]);
      for (int k = 0; k < parts.weights.size(); ++k) {
        into.left.emplace_back(first + i, into.rank + k, parts.v(i, k) * parts.weights[k]);
        into.right.emplace_back(first + i, into.rank + k, parts.v(i, k));
      }
    }
    into.rank += int(parts.weights.size());
  }

  template <class Derivative>
  static bool add(Index size, int first, Entries& into, Derivative derivative) {
    using Given = decltype(derivative());
    constexpr bool sparse = std::is_same_v<typename Given::StorageKind, Eigen::Sparse>;
    if (!sparse && size > largest_dense) return false;
    const std::conditional_t<sparse, Eigen::SparseMatrix<double>, Matrix> m = derivative();
    if (m.rows() != size || m.cols() != size)
      detail::refuse("the set's derivative is ", m.rows(), " x ", m.cols(), ", but it has ", size,
                     " unknowns");
    for (Index j = 0; j < size; ++j) {
      for (typename std::remove_const_t<decltype(m)>::InnerIterator entry(m, j); entry; ++entry) {
        if (entry.value() != 0)
          into.emplace_back(first + int(entry.row()), first + int(j), entry.value());
      }
    }
    return true;
  }

  std::shared_ptr<const Interface> held_;
};

}  // namespace lqp
