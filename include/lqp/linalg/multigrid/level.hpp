#pragma once

#include <lqp/linalg/multigrid/triangle.hpp>
#include <lqp/support/workers.hpp>
#include <span>

namespace lqp::detail {

/// One level of a multigrid: its matrix, its vectors, and the passes over them. Each pass is split
/// into the same two parts for any number of threads, so its result is reproducible.
template <class Scalar>
struct Level {
  using Vector = VectorOf<Scalar>;
  using Sums = std::array<Scalar, 4>;

  Triangle<Scalar> lower, upper;
  /// The diagonal and its inverse are 0 in a pinned row. The weight is 1 in the rows that the
  /// coarse level corrects, and otherwise 0.
  Vector diagonal, inverse, weight;
  /// The coarse row of each row.
  std::vector<int> group;
  /// The fine rows of each aggregate, `most_members` for each, padded with the fine level's size.
  std::vector<int> members;
  int most_members = 0;
  /// For each aggregate, the sum of the off-diagonal entries between its members.
  Vector within;
  /// Rows whose entries off the diagonal are out of date.
  std::vector<char> stale;
  /// r has an extra zero entry, which the padding of `members` indexes.
  Vector b, r, z, az, p, ap;
  /// Whether this level is cheap enough to be visited twice for each visit of the finer one.
  bool twice = true;
  Workers* workers = nullptr;

  Level(const SplitMatrix<Scalar>& a, Workers* pool)
      : diagonal(a.diagonal),
        inverse(a.size()),
        weight(Vector::Ones(a.size())),
        b(a.size()),
        r(Vector::Zero(a.size() + 1)),
        workers(pool),
        cuts_(a.cuts),
        work_(a.work()),
        block_(block_for(a)) {
    both(1, [&](Index side) { (side == 0 ? lower : upper).assign(a, side == 1, block_); });
  }

  int size() const { return int(diagonal.size()); }

  std::span<const int> members_of(int row) const {
    return {members.data() + std::size_t(row) * most_members, std::size_t(most_members)};
  }

  /// Calls `pass(first, last)` on both halves of the rows, and adds up what it returns.
  template <class Pass>
  Sums halves(Pass pass, double share_of_a_sweep = 1) const {
    const int middle = cuts_[0] > 0 ? cuts_[0] : size() / 2;
    std::array<Sums, 2> sums{};
    both(share_of_a_sweep, [&](Index half) {
      const int first = half == 0 ? 0 : middle, last = half == 0 ? middle : size();
      if constexpr (std::is_void_v<decltype(pass(first, last))>) {
        pass(first, last);
      } else {
        sums[half] = pass(first, last);
      }
    });
    for (std::size_t k = 0; k < sums[0].size(); ++k) sums[0][k] += sums[1][k];
    return sums[0];
  }

  /// Calls `use(lower, upper)` with their `Rows`.
  template <class Use>
  auto with_rows(Use use) const {
    using One = typename Triangle<Scalar>::template Rows<1>;
    using Two = typename Triangle<Scalar>::template Rows<2>;
    using Four = typename Triangle<Scalar>::template Rows<4>;
    if (block_ == 1) return use(One(lower), One(upper));
    return block_ == 4 ? use(Four(lower), Four(upper)) : use(Two(lower), Two(upper));
  }

  /// Calls `visit(column, value)` for row i off the diagonal, and for its padding.
  template <class Visit>
  void for_each_in_row(int i, Visit visit) {
    for (Triangle<Scalar>* t : {&lower, &upper}) t->for_each_in_row(i, visit);
  }

  /// out = (D + L)⁻¹b
  void sweep_forward(const Vector& given, Vector& out) const {
    const auto rows = [&](int first, int last) {
      with_rows([=, x = out.data(), rhs = given.data(), inverses = inverse.data()](auto l,
                                                                                   auto /*u*/) {
        Scalar recent = first < last ? l.neighbour(first, x) : 0;
        for (int i = first; i < last; ++i) {
          const Scalar by = inverses[i];
          x[i] = recent = by == 0 ? 0 : relaxed(l.less(rhs[i], i, x), by, l.adjacent[i], recent);
        }
      });
    };
    both_parts(rows);
    rows(cuts_[1], size());
  }

  /// The weighted residual after `sweep_forward`, which is −Ux.
  void find_residual(const Vector& swept) {
    halves([&](int first, int last) {
      with_rows([=, x = swept.data(), out = r.data(), w = weight.data()](auto /*l*/, auto u) {
        const auto row = [&](int i, Scalar next) {
          out[i] = w[i] == 0 ? 0 : u.less(-u.adjacent[i] * next, i, x);
        };
        for (int i = first; i < last - 1; ++i) row(i, x[i + 1]);
        if (first < last) row(last - 1, u.neighbour(last - 1, x));
      });
    });
  }

  /// A backward Gauss-Seidel sweep, which also yields (D + U)x for the new x. `Straight` means that
  /// x comes directly from the forward sweep, so that b − Lx = Dx.
  template <bool Straight>
  void sweep_backward(const Vector& given, Vector& in_out, Vector& product) const {
    const auto rows = [&](int first, int last) {
      with_rows([=, rhs = given.data(), x = in_out.data(), ax = product.data(),
                 inverses = inverse.data(), d = diagonal.data()](auto l, auto u) {
        Scalar recent = first < last ? u.neighbour(last - 1, x) : 0;
        for (int i = last - 1; i >= first; --i) {
          const Scalar by = inverses[i];
          if (by == 0) {
            ax[i] = recent = 0;
            continue;
          }
          const Scalar next = i > first ? x[i - 1] : l.neighbour(i, x);
          const Scalar sum =
              Straight ? d[i] * x[i] : l.template less<-1>(rhs[i] - l.adjacent[i] * next, i, x);
          ax[i] = sum;
          x[i] = recent = relaxed(u.template less<-1>(sum, i, x), by, u.adjacent[i], recent);
        }
      });
    };
    rows(cuts_[1], size());
    both_parts(rows);
  }

  /// Adds Lx to these rows of the product from `sweep_backward`, which makes it Ax.
  void complete_product(const Vector& swept, Vector& product, int first, int last) const {
    with_rows(
        [=, x = swept.data(), ax = product.data(), inverses = inverse.data()](auto l, auto /*u*/) {
          Scalar recent = first < last ? l.neighbour(first, x) : 0;
          for (int i = first; i < last; recent = x[i++]) {
            if (inverses[i] != 0) ax[i] -= l.less(-l.adjacent[i] * recent, i, x);
          }
        });
  }

 private:
  /// The least work, in entries, for which a second thread pays.
  static constexpr double least_shared_work = 20'000;

  /// The block that holds a usual row of one triangle, as far as a sample shows.
  static int block_for(const SplitMatrix<Scalar>& a) {
    double rows = 0, entries = 0;
    for (int i = 0; i < a.size(); i += 7, ++rows)
      entries += a.middles[i] - a.starts[i] - int(a.has_adjacent(i, -1));
    return entries <= 1.1 * rows ? 1 : entries <= 2.1 * rows ? 2 : 4;
  }

  /// (sum − adjacent·recent)·by, with one operation that has to wait for `recent`.
  static Scalar relaxed(Scalar sum, Scalar by, Scalar adjacent, Scalar recent) {
    return -(adjacent * by) * recent + sum * by;
  }

  template <class Work>
  void both(double share_of_a_sweep, const Work& job) const {
    if (workers && share_of_a_sweep * work_ >= least_shared_work) return workers->each(2, job);
    job(0);
    job(1);
  }

  template <class Pass>
  void both_parts(const Pass& pass) const {
    if (cuts_[1] > 0) both(1, [&](Index half) { pass(half == 0 ? 0 : cuts_[0], cuts_[half]); });
  }

  std::array<int, 2> cuts_;
  double work_;
  int block_;
};

}  // namespace lqp::detail
