// Farkas certificates on the conic form of a set.
#pragma once

#include <lqp/driver/farkas_sum.hpp>
#include <lqp/problem/domain/conic_form.hpp>

namespace lqp::detail {

/// The test that dᵀG(z) < 0 for all z within the bounds and cones, where G is the affine function
/// of the form, and d a direction in which they are unbounded. d is given for x alone. Its other
/// entries are chosen here; a poor choice can lose a proof, but cannot make one.
template <class Real>
class ConicProof {
  using Vector = VectorOf<Real>;
  using Sum = FarkasSum<Real>;

 public:
  /// For dᵀ(Mx + q): `slope` is Mᵀd, and `size` is |M|ᵀ|d|.
  ConicProof(const ConicForm& form, const auto& d, const auto& slope, const auto& size)
      : form_(form), n_(int(d.size())), in_cone_(form.size()) {
    slope_ = size_ = d_.setZero(form.size());
    for (int i = 0; i < n_; ++i) d_[i] = Real(d[i]) / form.rows[i];
    slope_.head(n_) = slope.template cast<Real>();
    size_.head(n_) = size.template cast<Real>();
    for (int k = 0; k < form.cones(); ++k) {
      for (const auto& v : form.cone(k)) in_cone_[v.unknown] |= char(!v.is_constant());
    }
    std::vector<ConicForm::Entry> entries = form.entries;
    std::ranges::stable_sort(entries, {}, &ConicForm::Entry::row);
    for (auto from = entries.begin(), to = from; from != entries.end(); from = to) {
      to = std::find_if(from, entries.end(), [&](const auto& e) { return e.row != from->row; });
      add_row({from, to});
    }
  }

  bool holds(const auto& q, Real margin) {
    Sum sum;
    for (int k = 0; k < form_.cones(); ++k) add_cone(form_.cone(k), sum);
    for (int i = 0; i < form_.size(); ++i) {
      sum.totals[2] += recession(box(i)).project(d_[i]) != d_[i];
      sum.add_constant(d_[i] * form_.constant[i]);
      if (i < n_) sum.add_constant(d_[i] * form_.rows[i] * Real(q[i]));
      if (!in_cone_[i]) sum.add_unknown(slope_[i], size_[i], box(i));
    }
    return sum.is_negative(margin);
  }

 private:
  Interval<Real> box(int i) const { return {form_.lower[i], form_.upper[i]}; }

  void add_row(std::span<const ConicForm::Entry> row) {
    const int i = row[0].row;
    if (i >= n_ && !in_cone_[i]) d_[i] = recession(box(i)).project(weight_of(row));
    for (const auto& entry : row) {
      slope_[entry.column] += d_[i] * entry.value;
      size_[entry.column] += std::abs(d_[i] * entry.value);
    }
  }

  /// For a linear row of the set: the weight that cancels the slopes of its free unknowns; or, as
  /// for a simplex, the least that leaves no slope towards an open side.
  Real weight_of(std::span<const ConicForm::Entry> row) const {
    Real along = 0, squares = 0, least = -infinity;
    for (const auto& [i, j, value] : row) {
      if (i == j) return 0;
      const auto [lower, upper] = box(j);
      if (in_cone_[j] || !std::isinf(value < 0 ? upper : lower)) continue;
      least = std::max(least, -slope_[j] / value);
      if (lower == -upper) along -= slope_[j] * value, squares += value * value;
    }
    return squares > 0 ? along / squares : std::isinf(least) ? 0 : least;
  }

  void add_cone(ConicForm::Arguments cone, Sum& sum) {
    const auto& head = cone[0];
    Real ray = 0, slope = 0, size = 0;
    for (const auto& v : cone.subspan(1)) {
      ray += std::pow(v.factor * d_[v.unknown], 2);
      slope += std::pow(slope_[v.unknown] / v.factor, 2);
      size += std::pow(size_[v.unknown] / v.factor, 2);
    }
    ray = std::sqrt(ray), slope = std::sqrt(slope), size = std::sqrt(size);
    // The value at the apex, or at the centre of a ball.
    for (const auto& v : cone) {
      if (v.is_constant()) continue;
      const Real apex = -v.offset / v.factor;
      sum.add_unknown(slope_[v.unknown], size_[v.unknown], {apex, apex});
    }
    if (head.is_constant()) {
      sum.totals[2] += ray > 0;
      return sum.add_unknown(slope, size, {0, head.offset});
    }
    if (head.unknown >= n_) d_[head.unknown] = ray / head.factor;
    sum.totals[2] += (1 - Sum::rounding) * ray > head.factor * d_[head.unknown];
    sum.add_unknown(slope + slope_[head.unknown] / head.factor,
                    size + size_[head.unknown] / std::abs(head.factor), {0, infinity});
  }

  const ConicForm& form_;
  int n_;
  std::vector<char> in_cone_;
  Vector d_, slope_, size_;
};

}  // namespace lqp::detail
