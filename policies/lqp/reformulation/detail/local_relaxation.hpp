#pragma once

#include <lqp/jacobian/linearization.hpp>
#include <lqp/linalg/sparse_storage.hpp>

namespace lqp::detail {

/// Projected SOR on the linearised problem, in a band of the matrix's graph around some rows. An
/// active-set step moves a free boundary by one layer of unknowns. A solve in a band of w layers
/// cuts its error from d layers to about d²/2(w + d), and costs less than a multigrid cycle.
template <class Scalar>
class LocalRelaxation {
  using Vector = VectorOf<Scalar>;

 public:
  /// The rows to begin from; after `relax`, the band.
  std::vector<int> rows;
  /// The new values of the band's unknowns.
  Vector values;

  /// For F(y) ≈ f + (J + pull)(y − x), with a sparse J. False if the rows are too many for a band,
  /// or if the sweeps do not converge, as they need not for an unsymmetric J.
  bool relax(const Linearization<Scalar>& j, Scalar pull, const Space<Scalar>& space,
             const Vector& x, const Vector& f) {
    places_.resize(x.size(), outside);
    const int layers = widen(*j.sparse);
    const bool is_posed = layers > 0 && pose(j, pull, space, x, f);
    for (const int i : rows) places_[i] = outside;
    // The first factor is about the best for a Laplacian on a strip of twice this many layers.
    // With strong convection only the second converges.
    if (!is_posed || !(converges(2 / (1 + 1 / Scalar(layers)), layers) || converges(1, layers)))
      return false;
    for (Index k = 0; k < values.size(); ++k) {
      const Interval<Scalar> box = space[rows[k]], room = band_[k].room;
      values[k] = values[k] == room.lower   ? box.lower
                  : values[k] == room.upper ? box.upper
                                            : box.project(x[rows[k]] + values[k]);
    }
    return true;
  }

 private:
  static constexpr int outside = -1, most_layers = 24;
  /// A band takes a sweep for each layer, and the time of a few more to set up. All that may cost
  /// as much as a few passes over the whole matrix.
  static constexpr Index extra_sweeps = 8, most_passes = 3;

  struct Row {
    Scalar f, diagonal, inverse;
    Interval<Scalar> room;
  };

  /// Adds layers of neighbours while the band is cheap, and counts the whole ones.
  int widen(const SparseView<Scalar>& m) {
    Index entries = 0;
    const auto admit = [&](int i, std::size_t place) {
      places_[i] = int(place);
      entries += m.starts[i + 1] - m.starts[i];
    };
    for (std::size_t k = 0; k < rows.size(); ++k) admit(rows[k], k);
    int layers = 0;
    for (std::size_t k = 0; layers < most_layers && k < rows.size(); ++layers) {
      for (const std::size_t end = rows.size(); k < end; ++k) {
        if (entries * (layers + extra_sweeps) > most_passes * m.entries()) return layers;
        for (int p = m.starts[rows[k]], last = m.starts[rows[k] + 1]; p < last; ++p) {
          if (places_[m.indices[p]] != outside) continue;
          admit(m.indices[p], rows.size());
          rows.push_back(m.indices[p]);
        }
      }
    }
    return layers;
  }

  /// Copies the band's part of the problem, in the unknowns y − x. False unless the diagonal is
  /// positive.
  bool pose(const Linearization<Scalar>& j, Scalar pull, const Space<Scalar>& space,
            const Vector& x, const Vector& f) {
    const SparseView<Scalar>& m = *j.sparse;
    matrix_.assign(std::ssize(rows), true, [&](auto add) {
      for (Index k = 0; k < std::ssize(rows); ++k) {
        for (int p = m.starts[rows[k]]; p < m.starts[rows[k] + 1]; ++p) {
          const Index l = places_[m.indices[p]];
          if (l != outside && l != k && m.values[p] != 0)
            add(m.by_rows ? k : l, m.by_rows ? l : k, m.values[p]);
        }
      }
    });
    band_.clear();
    for (const int i : rows) {
      const Scalar diagonal = m.diagonal(i) + pull + (j.slopes.size() > 0 ? j.slopes[i] : 0);
      const auto [lower, upper] = space[i];
      if (!(diagonal > 0) && lower < upper) return false;
      band_.push_back(
          {f[i], diagonal, lower < upper ? 1 / diagonal : 0, {lower - x[i], upper - x[i]}});
    }
    return true;
  }

  bool converges(Scalar factor, int sweeps) {
    values.setZero(std::ssize(rows));
    const Scalar first = sweep(1);
    for (int k = 0; k < sweeps; ++k) {
      if (sweep(factor) < Scalar(1e-4) * first) break;
    }
    // Over-relaxation leaves rough errors, which plain sweeps remove.
    sweep(1);
    return sweep(1) < first;
  }

  /// Returns the work of the forces, which is zero only at the solution.
  Scalar sweep(Scalar factor) {
    const SparseView<Scalar> m = matrix_.view();
    Scalar change = 0;
    for (Index k = 0; k < m.size; ++k) {
      Scalar force = band_[k].f;
      for (int p = m.starts[k]; p < m.starts[k + 1]; ++p)
        force += m.values[p] * values[m.indices[p]];
      const Scalar before = values[k];
      values[k] = band_[k].room.project((1 - factor) * before - factor * band_[k].inverse * force);
      change += (before - values[k]) * (force + before * band_[k].diagonal);
    }
    return change;
  }

  /// The place of each row in the band.
  std::vector<int> places_;
  SparseStorage<Scalar> matrix_;
  std::vector<Row> band_;
};

}  // namespace lqp::detail
