// Algebraic multigrid by aggregation, after Notay: pairs of pairs, Gauss-Seidel smoothing, and two
// conjugate gradient steps on each coarse level. The aggregates depend on M alone, so a new
// diagonal or a new set of pinned rows costs one pass, where a general library would set up from
// scratch.
#pragma once

#include <lqp/linear/aggregation.hpp>
#include <lqp/linear/dense_lu.hpp>
#include <span>

namespace lqp::detail {

/// For a matrix whose rows several processes share. Aggregates and sweeps stay within a process;
/// this does all that reaches beyond it. A level's border is its entries in others' columns.
template <class Scalar>
class SharedLevels {
 public:
  using Vector = VectorOf<Scalar>;
  virtual ~SharedLevels() = default;

  /// Decides for all processes whether these aggregates of the last level become another one.
  virtual bool add_level(const SplitMatrix<Scalar>& fine, const std::vector<int>& group,
                         Index aggregates) = 0;
  virtual void restrict_border(std::size_t level, const Vector& weight) = 0;
  /// out += factor·border·z
  virtual void add_border(std::size_t level, Scalar factor, const Vector& z, Vector& out) = 0;
  virtual void sum(std::span<Scalar> values) = 0;
  virtual void factor_last(const SplitMatrix<Scalar>& last) = 0;
  virtual void solve_last(const Vector& b, Vector& x) = 0;
};

template <class Scalar>
class Multigrid {
  using Vector = VectorOf<Scalar>;

 public:
  /// For a symmetric matrix, or this process's diagonal block of one.
  void analyse(SplitMatrix<Scalar> m, SharedLevels<Scalar>* shared = nullptr) {
    shared_ = shared;
    levels_.clear();
    levels_.emplace_back(std::move(m));
    diagonal_ = levels_[0].a.diagonal;
    while (shared_ || levels_.back().a.size() > coarsest) {
      Level& fine = levels_.back();
      SplitMatrix<Scalar> coarse = coarsen(fine.a, fine.group, fine.target);
      if (shared_ ? !shared_->add_level(fine.a, fine.group, coarse.size())
                  : coarse.size() > fine.a.size() * 2 / 5)
        break;
      levels_.emplace_back(std::move(coarse));
    }
  }

  /// The matrix that was analysed, but for its diagonal, which `update` overwrites.
  const SplitMatrix<Scalar>& matrix() const { return levels_[0].a; }
  void set_diagonal(const Vector& diagonal) { diagonal_ = diagonal; }

  /// Prepares to solve with M + diag(shift); an infinite shift pins its row.
  void update(const Vector& shift) {
    levels_[0].a.diagonal = diagonal_ + shift;
    for (std::size_t l = 0; l < levels_.size(); ++l) {
      Level& level = levels_[l];
      for (Index i = 0; i < level.a.size(); ++i) {
        Scalar& d = level.a.diagonal[i];
        if (!(d > 0 && d < unbounded<Scalar>)) d = 0;
        level.inverse[i] = d > 0 ? 1 / d : 0;
        // The smoother alone solves a row that its shift dominates.
        level.weight[i] = d > 0 && (l > 0 || shift[i] < diagonal_[i]) ? 1 : 0;
      }
      if (l + 1 == levels_.size()) break;
      restrict_matrix(level, levels_[l + 1].a);
      if (shared_) shared_->restrict_border(l, level.weight);
    }
    shared_ ? shared_->factor_last(levels_.back().a) : factor_coarsest();
  }

  /// One cycle, for a Krylov method of the caller's. It must allow a varying preconditioner.
  void precondition(ConstVectorRefOf<Scalar> b, VectorRefOf<Scalar> z) {
    Level& top = levels_[0];
    top.b = b;
    cycle(0, top.z, top.az);
    z = top.z;
  }

  /// Flexible conjugate gradients from zero, on one process. Returns the relative residual.
  template <class Halted>
  Scalar solve(const Vector& b, Vector& x, Scalar accuracy, int most_steps, Halted halted) {
    Level& top = levels_[0];
    top.b = (top.inverse.array() > 0).select(b, 0);
    x.setZero(b.size());
    const Scalar first = top.b.norm();
    Scalar left = first, curvature = 0;
    for (int step = 0; step < most_steps && left > (step < 2 ? 0 : accuracy * first) && !halted();
         ++step) {
      cycle(0, top.z, top.az);
      if (step == 0) {
        top.p.swap(top.z);
        top.ap.swap(top.az);
      } else {
        const Scalar beta = top.z.dot(top.ap) / curvature;
        top.p = top.z - beta * top.p;
        top.ap = top.az - beta * top.ap;
      }
      curvature = top.p.dot(top.ap);
      if (!(curvature > 0)) break;
      const Scalar alpha = top.p.dot(top.b) / curvature;
      x += alpha * top.p;
      top.b -= alpha * top.ap;
      left = top.b.norm();
    }
    return first > 0 ? left / first : 0;
  }

 private:
  static constexpr Index coarsest = 40;

  struct Level {
    explicit Level(SplitMatrix<Scalar> matrix) : a(std::move(matrix)) {
      for (Vector* v : {&inverse, &weight, &b, &z, &az, &p, &ap, &r}) v->resize(a.size());
    }
    SplitMatrix<Scalar> a;
    /// The coarse row of each row, and the coarse entry of each entry (−1 within an aggregate).
    std::vector<int> group, target;
    /// 1/diagonal, or 0 in a pinned row; and 1 in the rows that the coarse level corrects.
    Vector inverse, weight;
    Vector b, z, az, p, ap, r;
  };

  static void restrict_matrix(const Level& fine, SplitMatrix<Scalar>& coarse) {
    std::fill(coarse.values.begin(), coarse.values.end(), 0);
    coarse.diagonal.setZero();
    const SplitMatrix<Scalar>& a = fine.a;
    for (Index i = 0; i < a.size(); ++i) {
      if (fine.weight[i] == 0) continue;
      Scalar own = a.diagonal[i];
      for (int p = a.starts[i]; p < a.starts[i + 1]; ++p) {
        (fine.target[p] < 0 ? own : coarse.values[fine.target[p]]) +=
            fine.weight[a.columns[p]] * a.values[p];
      }
      coarse.diagonal[fine.group[i]] += own;
    }
  }

  void factor_coarsest() {
    const SplitMatrix<Scalar>& a = levels_.back().a;
    direct_ = a.size() <= coarsest && levels_.size() > 1;
    if (!direct_) return;
    auto dense = lu_.matrix(a.size());
    dense.setZero();
    for (Index i = 0; i < a.size(); ++i) {
      dense(i, i) = a.diagonal[i] > 0 ? a.diagonal[i] : 1;
      for (int p = a.starts[i]; p < a.starts[i + 1]; ++p) dense(i, a.columns[p]) = a.values[p];
    }
    direct_ = lu_.factor();
  }

  /// z ≈ A⁻¹b and az = Az. Each sweep also yields half of the product that follows it, since the
  /// lower triangle is the transpose of the upper one; so the matrix is read twice, not four times.
  void cycle(std::size_t l, Vector& z_vector, Vector& az_vector) {
    Level& level = levels_[l];
    const SplitMatrix<Scalar>& a = level.a;
    const int n = int(a.size()), *starts = a.starts.data(), *middles = a.middles.data(),
              *columns = a.columns.data();
    const Scalar *values = a.values.data(), *inverse = level.inverse.data(), *b = level.b.data();
    Scalar *z = z_vector.data(), *az = az_vector.data(), *r = level.r.data();

    for (int i = 0; i < n; ++i) {
      z[i] = r[i] = 0;
      if (inverse[i] == 0) continue;
      Scalar sum = b[i];
      for (int p = starts[i]; p < middles[i]; ++p) sum -= values[p] * z[columns[p]];
      const Scalar zi = z[i] = sum * inverse[i];
      for (int p = starts[i]; p < middles[i]; ++p) r[columns[p]] -= values[p] * zi;
    }
    if (shared_) shared_->add_border(l, -1, z_vector, level.r);
    if (l + 1 < levels_.size()) {
      Level& coarse = levels_[l + 1];
      coarse.b.setZero();
      for (int i = 0; i < n; ++i) coarse.b[level.group[i]] += level.weight[i] * r[i];
      solve_coarse(l + 1);
      for (int i = 0; i < n; ++i) z[i] += level.weight[i] * coarse.p[level.group[i]];
    }
    if (shared_) {
      level.r = level.b;
      shared_->add_border(l, -1, z_vector, level.r);
      b = r;
    }
    for (int i = n - 1; i >= 0; --i) {
      az[i] = 0;
      if (inverse[i] == 0) continue;
      Scalar sum = b[i];
      for (int p = starts[i]; p < middles[i]; ++p) sum -= values[p] * z[columns[p]];
      // This is row i of (D + U)z once z is updated; the rows still to come add Lz.
      az[i] = sum;
      for (int p = starts[i + 1] - 1; p >= middles[i]; --p) sum -= values[p] * z[columns[p]];
      const Scalar zi = z[i] = sum * inverse[i];
      for (int p = middles[i]; p < starts[i + 1]; ++p) az[columns[p]] += values[p] * zi;
    }
    if (shared_) shared_->add_border(l, 1, z_vector, az_vector);
    az_vector = (level.inverse.array() > 0).select(az_vector, 0);
  }

  /// Leaves the solution in p, and uses up b.
  void solve_coarse(std::size_t l) {
    Level& level = levels_[l];
    if (l + 1 == levels_.size() && shared_) return shared_->solve_last(level.b, level.p);
    if (l + 1 == levels_.size() && direct_) {
      level.p = level.b;
      return lu_.solve_in_place(level.p.data());
    }
    cycle(l, level.p, level.ap);
    const auto [p_ap, p_b] = summed(std::array{level.p.dot(level.ap), level.p.dot(level.b)});
    if (!(p_ap > 0)) return;
    const Scalar first = p_b / p_ap;
    level.b -= first * level.ap;
    cycle(l, level.z, level.az);
    const auto [z_ap, z_az, z_b] =
        summed(std::array{level.z.dot(level.ap), level.z.dot(level.az), level.z.dot(level.b)});
    const Scalar overlap = z_ap / p_ap, curvature = z_az - overlap * z_ap;
    const Scalar second = curvature > 0 ? z_b / curvature : 0;
    level.p = (first - second * overlap) * level.p + second * level.z;
  }

  template <std::size_t Count>
  std::array<Scalar, Count> summed(std::array<Scalar, Count> values) const {
    if (shared_) shared_->sum(values);
    return values;
  }

  SharedLevels<Scalar>* shared_ = nullptr;
  std::vector<Level> levels_;
  Vector diagonal_;
  DenseLu<Scalar> lu_;
  bool direct_ = false;
};

}  // namespace lqp::detail
