#pragma once

#include <lqp/problem/space/bounds.hpp>
#include <lqp/stepper/detail/tableau.hpp>
#include <vector>

namespace lqp::detail {

/// Lemke's pivots for a problem on a box, as a standard LCP: x = origin + Σ sign·z, with two z for
/// a free variable, and an extra row and z for the second bound of a variable that has two.
/// `for_each_entry(visit)` gives M, and `space` has `size()` and the interval of each unknown.
template <class Scalar>
class BoxTableau {
 public:
  using Outcome = typename Tableau<Scalar>::Outcome;

  Outcome outcome() const { return outcome_; }
  Index pivot_count() const { return pivot_count_; }

  /// Goes on from the last basis if the matrix `is_same` and that still fits, and returns whether
  /// it does. `is_plain` says that the box is x ≥ 0.
  bool start(auto for_each_entry, const Scalar* q, const auto& space, bool is_plain, bool is_same) {
    const bool same_kind = std::exchange(plain_, is_plain) == is_plain;
    const bool same_form = (plain_ || pose_box(for_each_entry, q, space)) && same_kind;
    if (!(is_same && same_form && outcome_ == Outcome::done && pivot_count_ < most_pivots_kept))
      return load(for_each_entry, q, space), false;
    outcome_ = Outcome::pivoted;
    tableau_.restart([values = plain_ ? q : vector_.data()](Index k) { return values[k]; });
    return true;
  }

  /// Forms the tableau of the problem that `start` has posed.
  void load(auto for_each_entry, const Scalar* q, const auto& space) {
    pivot_count_ = 0;
    outcome_ = Outcome::pivoted;
    if constexpr (requires { space.matrix; }) {
      if (plain_ && !space.matrix.by_rows) return tableau_.assign(space.matrix, q);
    }
    const Index size = plain_ ? space.size() : std::ssize(vector_);
    tableau_.reset(size);
    for (Index i = 0; i < size; ++i) tableau_.value(i) = plain_ ? q[i] : vector_[i];
    if (plain_)
      return for_each_entry([&](Index i, Index j, Scalar value) { tableau_.entry(i, j) += value; });
    for_each_entry([&](Index i, Index j, Scalar value) {
      for_each_z(i, [&](Index row, Scalar row_sign) {
        for_each_z(j, [&](Index column, Scalar sign) {
          tableau_.entry(row, column) += row_sign * value * sign;
        });
      });
    });
    Index far = unknowns_.back().first + unknowns_.back().count;
    for (const Unknown& unknown : unknowns_) {
      if (!unknown.two_sided) continue;
      tableau_.entry(unknown.first, far) = 1;
      tableau_.entry(far++, unknown.first) = -1;
    }
  }

  void pivot(Index most) {
    for (Index k = 0; k < most && outcome_ == Outcome::pivoted; ++k) {
      outcome_ = tableau_.pivot();
      pivot_count_ += outcome_ == Outcome::pivoted;
    }
  }
  /// From a warm basis the lexicographic rule does not prevent cycling, so the pivots are limited.
  void pivot_from_last_basis() { pivot(2 * tableau_.size() + 2); }

  /// One step of iterative refinement, from F at the point that was read.
  void refine(const Scalar* f) {
    if (!plain_) {
      forces_.assign(vector_.size(), 0);
      Index far = unknowns_.back().first + unknowns_.back().count;
      for (Index i = 0; i < std::ssize(unknowns_); ++i) {
        for_each_z(i, [&](Index k, Scalar sign) { forces_[k] = sign * f[i]; });
        if (!unknowns_[i].two_sided) continue;
        forces_[unknowns_[i].first] += tableau_.z(far);
        forces_[far] = vector_[far] - tableau_.z(unknowns_[i].first);
        ++far;
      }
    }
    tableau_.refine([w = plain_ ? f : forces_.data()](Index k) { return w[k]; });
  }

  void read_point(const auto& space, Scalar* point) {
    for (Index i = 0; i < space.size(); ++i) {
      Scalar x = plain_ ? tableau_.z(i) : unknowns_[i].origin;
      if (!plain_) for_each_z(i, [&](Index k, Scalar sign) { x += sign * tableau_.z(k); });
      point[i] = space[i].project(x);
    }
  }

 private:
  /// Rounding errors grow with each pivot, so after this many a tableau is formed anew.
  static constexpr Index most_pivots_kept = 2000;

  struct Unknown {
    Scalar origin, sign;
    Index first, count;
    bool two_sided;
  };

  template <class Visit>
  void for_each_z(Index i, Visit visit) const {
    for (Index k = 0; k < unknowns_[i].count; ++k)
      visit(unknowns_[i].first + k, k == 0 ? unknowns_[i].sign : -1);
  }

  /// Sets the unknowns and the vector of the standard problem. Returns whether its matrix has the
  /// same form as before.
  bool pose_box(auto for_each_entry, const Scalar* q, const auto& space) {
    bool same = std::ssize(unknowns_) == space.size();
    unknowns_.resize(space.size());
    Index count = 0, far_sides = 0;
    for (Index i = 0; i < space.size(); ++i) {
      const auto [lower, upper] = space[i];
      const bool free = std::isinf(lower) && std::isinf(upper),
                 from_upper = std::abs(upper) < std::abs(lower);
      const Index z = free ? 2 : Index(lower != upper);
      const Unknown now{free         ? 0
                        : from_upper ? upper
                                     : lower,
                        Scalar(from_upper ? -1 : 1), count, z,
                        z == 1 && std::isfinite(upper - lower)};
      const Unknown before = std::exchange(unknowns_[i], now);
      same =
          same && before.sign == now.sign && before.count == z && before.two_sided == now.two_sided;
      count += z;
      far_sides += now.two_sided;
    }
    vector_.assign(count + far_sides, 0);
    const auto add = [&](Index i, Scalar value) {
      for_each_z(i, [&](Index row, Scalar sign) { vector_[row] += sign * value; });
    };
    for_each_entry([&](Index i, Index j, Scalar value) {
      if (unknowns_[j].origin != 0) add(i, value * unknowns_[j].origin);
    });
    for (Index i = 0; i < space.size(); ++i) {
      add(i, q[i]);
      if (unknowns_[i].two_sided) vector_[count++] = space[i].upper - space[i].lower;
    }
    return same;
  }

  bool plain_ = true;
  Index pivot_count_ = 0;
  std::vector<Scalar> vector_, forces_;
  Outcome outcome_ = Outcome::pivoted;
  Tableau<Scalar> tableau_;
  std::vector<Unknown> unknowns_;
};

}  // namespace lqp::detail
