// Aggregation-based algebraic multigrid, after Notay: double pairwise aggregation, Gauss-Seidel
// smoothing and the K-cycle. The aggregates depend on M alone, so a new diagonal shift or set of
// pinned rows costs one pass, where a general library would repeat its set-up.
#pragma once

#include <lqp/linalg/dense/lu.hpp>
#include <lqp/linalg/multigrid/aggregation.hpp>
#include <lqp/linalg/multigrid/level.hpp>
#include <lqp/support/budget.hpp>
#include <numeric>
#include <span>

namespace lqp::detail {

/// The communication for a matrix whose rows are distributed. Aggregates and sweeps are local to a
/// process. A level's border is its entries in the columns of other processes.
template <class Scalar>
class SharedLevels {
 public:
  using Vector = VectorOf<Scalar>;
  virtual ~SharedLevels() = default;

  /// Decides collectively whether these aggregates of the coarsest level form a new level.
  virtual bool add_level(const SplitMatrix<Scalar>& fine, const std::vector<int>& group,
                         Index aggregates) = 0;
  virtual void restrict_border(std::size_t level, const Vector& weight) = 0;
  /// out += factor·border·z
  virtual void add_border(std::size_t level, Scalar factor, const Vector& z, Vector& out) = 0;
  virtual void sum(std::span<Scalar> values) = 0;
  virtual void factor_last(const SplitMatrix<Scalar>& last) = 0;
  virtual void solve_last(const Vector& b, Vector& x) = 0;
};

/// Whether to build coarse levels.
enum class Levels { one, as_needed };

template <class Scalar>
class Multigrid {
  using Vector = VectorOf<Scalar>;
  using Grid = Level<Scalar>;
  using Sums = typename Grid::Sums;

 public:
  /// For a matrix with a positive diagonal, or this process's diagonal block of one.
  void analyse(SplitMatrix<Scalar> a, Levels wanted, Workers* workers,
               SharedLevels<Scalar>* shared = nullptr, const Budget* budget = nullptr) {
    shared_ = shared;
    levels_.clear();
    levels_.emplace_back(a, workers);
    diagonal_ = a.diagonal;
    work_ = a.work();
    for (double visits = 1; wanted == Levels::as_needed && (shared_ || needs_more(a));) {
      if (budget && budget->deadline.has_passed()) return;
      std::vector<int>& group = levels_.back().group;
      SplitMatrix<Scalar> coarse = coarsen(a, group);
      const double ratio = coarse.work() / a.work();
      const bool shrinks = double(coarse.values.size()) <= most_kept * double(a.values.size());
      if (shared_ ? !shared_->add_level(a, group, coarse.size()) : !shrinks) break;
      Grid& added = levels_.emplace_back(coarse, workers);
      added.twice = shared_ || ratio < most_for_two_visits;
      visits *= added.twice ? 2 : 1;
      work_ += visits * coarse.work();
      link(levels_[levels_.size() - 2], added);
      a = std::move(coarse);
    }
  }

  void set_diagonal(const Vector& diagonal) { diagonal_ = diagonal; }
  /// The cost of one cycle, in matrix entries.
  double work() const { return work_; }

  /// Prepares to solve with M + diag(shift(i)); an infinite shift pins its row. So does one that
  /// leaves no positive diagonal, and the result is then false.
  template <class Shift>
  bool update(const Shift& shift, Workers* workers = nullptr) {
    for (Grid& level : levels_) level.workers = workers;
    // A row dominated by its shift needs no coarse-grid correction.
    const bool is_positive = set_diagonals(0, [&](int i) {
      const Scalar added = shift(i);
      return std::pair{diagonal_[i] + added, added < diagonal_[i]};
    });
    for (std::size_t l = 1; l < levels_.size(); ++l) {
      restrict_stale_rows(l);
      const Grid &fine = levels_[l - 1], &coarse = levels_[l];
      set_diagonals(l, [&](int row) {
        Scalar sum = coarse.within[row];
        for (const int i : coarse.members_of(row))
          sum += i < fine.size() ? fine.weight[i] * fine.diagonal[i] : 0;
        return std::pair{sum, true};
      });
      if (shared_) shared_->restrict_border(l - 1, fine.weight);
    }
    shared_ ? shared_->factor_last(last_matrix()) : factor_coarsest();
    return is_positive;
  }

  const Grid& top() const { return levels_[0]; }

  /// One cycle, as a preconditioner. The K-cycle is nonlinear, so the Krylov method must be
  /// flexible.
  void precondition(ConstVectorRefOf<Scalar> b, VectorRefOf<Scalar> z) {
    Grid& level = levels_[0];
    level.z.resize(b.size());
    level.az.resize(b.size());
    smooth_and_correct(0, level.b = b, level.z, level.az);
    z = level.z;
  }

  /// z ≈ A⁻¹b and az = Az, on level l. Returns the sums of `finish(first, last)` over its rows.
  template <class Finish>
  Sums cycle(std::size_t l, const Vector& b, Vector& z, Vector& az, Finish finish) {
    Grid& level = levels_[l];
    smooth_and_correct(l, b, z, az);
    if (shared_) shared_->add_border(l, 1, z, az);
    Sums sums = level.halves([&](int first, int last) {
      level.complete_product(z, az, first, last);
      return finish(first, last);
    });
    if (shared_) shared_->sum(sums);
    return sums;
  }

 private:
  static constexpr Index coarsest = 40;
  /// Coarsening stops once |row sum|/diagonal averages this much: the smoother then converges fast.
  static constexpr double easy_share = 0.15;
  /// Coarsening also stops if it keeps more than this fraction of the entries. A mesh keeps about a
  /// quarter; an expander-like graph keeps most, and has no smooth errors to correct.
  static constexpr double most_kept = 0.6;
  static constexpr double most_for_two_visits = 0.36;

  static bool needs_more(const SplitMatrix<Scalar>& a) {
    return a.size() > coarsest && a.smooth_share() < easy_share;
  }

  static void link(const Grid& fine, Grid& coarse) {
    const int none = fine.size();
    coarse.within = coarse.diagonal;
    std::vector<int> counts(coarse.size());
    for (const int row : fine.group) ++counts[row];
    coarse.most_members = none > 0 && std::ranges::max(counts) > 4 ? 8 : 4;
    coarse.members.assign(std::size_t(coarse.size()) * coarse.most_members, none);
    for (int i = fine.size() - 1; i >= 0; --i) {
      coarse.members[std::size_t(fine.group[i]) * coarse.most_members + --counts[fine.group[i]]] =
          i;
      coarse.within[fine.group[i]] -= fine.diagonal[i];
    }
    coarse.stale.assign(coarse.size(), 0);
    for (Vector* v : {&coarse.z, &coarse.az, &coarse.p, &coarse.ap}) v->resize(coarse.size());
  }

  /// `row(i)` gives the diagonal entry, and whether the coarse level should correct that row.
  /// Returns whether all entries are positive.
  template <class Row>
  bool set_diagonals(std::size_t l, Row row) {
    Grid& level = levels_[l];
    const Sums not_positive = level.halves([&](int first, int last) {
      std::vector<int>& reweighted = reweighted_[first > 0];
      int count = 0;
      for (int i = first; i < last; ++i) {
        const auto [diagonal, corrected] = row(i);
        const bool free = diagonal > 0 && diagonal < unbounded<Scalar>;
        count += !(diagonal > 0);
        level.diagonal[i] = free ? diagonal : 0;
        level.inverse[i] = free ? 1 / diagonal : 0;
        if ((level.weight[i] != 0) != (free && corrected)) reweighted.push_back(i);
      }
      return Sums{Scalar(count)};
    });
    for (std::vector<int>& rows : reweighted_) {
      for (const int i : rows) {
        level.weight[i] = 1 - level.weight[i];
        if (l + 1 == levels_.size()) continue;
        // Where the pattern is not symmetric this misses some entries, which only weakens a cycle.
        std::vector<char>& stale = levels_[l + 1].stale;
        stale[level.group[i]] = 1;
        level.for_each_in_row(i, [&](int j, Scalar /*value*/) { stale[level.group[j]] = 1; });
      }
      rows.clear();
    }
    return not_positive[0] == 0;
  }

  void restrict_stale_rows(std::size_t l) {
    Grid &fine = levels_[l - 1], &coarse = levels_[l];
    if (std::find(coarse.stale.begin(), coarse.stale.end(), 1) == coarse.stale.end()) return;
    const auto rows = [&](int first, int last) {
      std::vector<Scalar> sums(coarse.size());
      for (int row = first; row < last; ++row) {
        if (!coarse.stale[row]) continue;
        for (const int i : coarse.members_of(row)) {
          if (i == fine.size() || fine.weight[i] == 0) continue;
          fine.for_each_in_row(
              i, [&](int j, Scalar value) { sums[fine.group[j]] += fine.weight[j] * value; });
        }
        coarse.within[row] = std::exchange(sums[row], 0);
        coarse.for_each_in_row(row,
                               [&](int j, Scalar& value) { value = std::exchange(sums[j], 0); });
      }
    };
    coarse.halves(rows, 4);
    for (int row = 0; row < coarse.size(); ++row) {
      if (std::exchange(coarse.stale[row], 0) && l + 1 < levels_.size())
        levels_[l + 1].stale[coarse.group[row]] = 1;
    }
  }

  SplitMatrix<Scalar> last_matrix() {
    Grid& last = levels_.back();
    SplitMatrix<Scalar> a;
    a.diagonal = last.diagonal;
    for (int i = 0; i < last.size(); ++i) {
      last.for_each_in_row(i, [&](int j, Scalar value) {
        // Padding repeats the column beside it.
        if (std::ssize(a.columns) == a.starts.back() || a.columns.back() != j) {
          a.columns.push_back(j);
          a.values.push_back(0);
        }
        a.values.back() += value;
      });
      a.starts.push_back(int(a.columns.size()));
    }
    return a;
  }

  void factor_coarsest() {
    Grid& last = levels_.back();
    direct_ = last.size() <= coarsest && levels_.size() > 1;
    if (!direct_) return;
    auto dense = lu_.matrix(last.size());
    dense.setZero();
    for (int i = 0; i < last.size(); ++i) {
      last.for_each_in_row(i, [&](int j, Scalar value) { dense(i, j) += value; });
      // Perturb the diagonal, since the matrix may be singular, as for a floating body.
      dense(i, i) = last.diagonal[i] > 0 ? last.diagonal[i] * (1 + 1000 * epsilon<Scalar>) : 1;
    }
    direct_ = lu_.factor();
  }

  /// Pre-smoothing, coarse-grid correction and post-smoothing. `half_product` gets (D + U)z.
  void smooth_and_correct(std::size_t l, const Vector& b, Vector& z, Vector& half_product) {
    Grid& level = levels_[l];
    level.sweep_forward(b, z);
    if (l + 1 == levels_.size() && !shared_)
      return level.template sweep_backward<true>(b, z, half_product);
    if (l + 1 < levels_.size()) correct_from_coarse(l, z);
    if (shared_) shared_->add_border(l, -1, z, border_ = b);
    level.template sweep_backward<false>(shared_ ? border_ : b, z, half_product);
  }

  void correct_from_coarse(std::size_t l, Vector& z) {
    Grid &level = levels_[l], &coarse = levels_[l + 1];
    level.find_residual(z);
    if (shared_) {
      shared_->add_border(l, -1, z, level.r);
      level.r.head(level.size()).array() *= level.weight.array();
    }
    coarse.halves([&, r = level.r.data()](int first, int last) {
      for (int row = first; row < last; ++row) {
        const auto four = [r](const int* i) { return (r[i[0]] + r[i[1]]) + (r[i[2]] + r[i[3]]); };
        const int* const members = coarse.members_of(row).data();
        coarse.b[row] = four(members) + (coarse.most_members > 4 ? four(members + 4) : 0);
      }
    });
    solve_coarse(l + 1);
    level.halves([&](int first, int last) {
      for (int i = first; i < last; ++i) z[i] += level.weight[i] * coarse.p[level.group[i]];
    });
  }

  /// The K-cycle: up to two Krylov steps, each preconditioned by a cycle. The solution goes to p,
  /// and b is overwritten.
  void solve_coarse(std::size_t l) {
    Grid& level = levels_[l];
    if (l + 1 == levels_.size() && shared_) return shared_->solve_last(level.b, level.p);
    if (l + 1 == levels_.size() && direct_) {
      level.p = level.b;
      return lu_.solve_in_place(level.p.data());
    }
    const auto products = [&](Vector& z, Vector& az) {
      return cycle(l, level.b, z, az, [&](int from, int to) {
        const auto product = [&](const Vector& u, const Vector& v) {
          return dot(u.data() + from, v.data() + from, to - from);
        };
        const bool alone = &z == &level.p;
        return Sums{product(z, az), product(z, level.b), alone ? 0 : product(z, level.ap),
                    alone ? 0 : product(level.p, az)};
      });
    };
    const Sums one = products(level.p, level.ap);
    const Scalar p_ap = one[0];
    if (!(p_ap > 0)) return;
    const Scalar first = one[1] / p_ap;
    if (!level.twice) {
      level.p *= first;
      return;
    }
    const auto part = [](Vector& v, int from, int to) { return v.segment(from, to - from); };
    level.halves(
        [&](int from, int to) { part(level.b, from, to) -= first * part(level.ap, from, to); });
    const auto [z_az, z_b, z_ap, p_az] = products(level.z, level.az);
    const Scalar overlap = p_az / p_ap, curvature = z_az - overlap * z_ap;
    const Scalar second = curvature > 0 ? z_b / curvature : 0, kept = first - second * overlap;
    level.halves([&](int from, int to) {
      part(level.p, from, to) = kept * part(level.p, from, to) + second * part(level.z, from, to);
    });
  }

  SharedLevels<Scalar>* shared_ = nullptr;
  std::vector<Grid> levels_;
  Vector diagonal_, border_;
  /// For each half of a level, the rows whose weight is to change.
  std::array<std::vector<int>, 2> reweighted_;
  DenseLu<Scalar> lu_;
  double work_ = 0;
  bool direct_ = false;
};

}  // namespace lqp::detail
