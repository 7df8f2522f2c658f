#pragma once

#include <algorithm>
#include <lqp/set/detail/function.hpp>

namespace lqp::set {

/// weight times the sum of the Euclidean norms of groups of unknowns. `groups[i]`, from 0, is the
/// group of unknown i; with none given, all are in one.
template <class Real>
class GroupNormOf final : public AnySet::Interface {
  using Vector = VectorOf<Real>;

 public:
  explicit GroupNormOf(double weight = 1, std::vector<int> groups = {})
      : weight_(weight), groups_(std::move(groups)) {
    detail::require_weight(weight, "a norm");
    for (const int group : groups_) {
      if (group < 0 || group >= std::ssize(groups_))
        detail::refuse("a group's number is ", group, "; it must be from 0, and below the size");
      count_ = std::max(count_, group + 1);
    }
  }

  void prox(VectorRef x, double step) const { apply(x, step); }
  Index size() const override { return groups_.empty() ? -1 : std::ssize(groups_); }
  bool is_proximal() const override { return true; }
  bool tilt(VectorRef /*x*/, ConstVectorRef /*q*/) const override { return false; }

  void apply(VectorRef x, double step) const override {
    const Vector kept = 1 - shares(norms(x), step).array();
    for (Index i = 0; i < x.size(); ++i) x[i] *= kept[group_of(i)];
  }

  /// (1 − s)I + s·uuᵀ in each group that is not set to zero, with u its direction.
  bool add_derivative(ConstVectorRef z, double step, int first,
                      AnySet::Entries& into) const override {
    const Vector lengths = norms(z), taken = shares(lengths, step);
    std::vector<int> columns(count_, -1);
    for (int i = 0; i < z.size(); ++i) {
      const int g = group_of(i);
      if (taken[g] == 1) continue;
      into.emplace_back(first + i, first + i, 1 - taken[g]);
      if (columns[g] < 0) columns[g] = into.rank++;
      into.left.emplace_back(first + i, columns[g], taken[g] * z[i] / lengths[g]);
      into.right.emplace_back(first + i, columns[g], z[i] / lengths[g]);
    }
    return true;
  }

  void label_blocks(std::span<Index> labels, Index first) const override {
    // The zero function, as at the end of a regularisation path, is separable.
    if (weight_ == 0) return std::iota(labels.begin(), labels.end(), first);
    std::vector<Index> leaders(count_, -1);
    for (Index i = 0; i < std::ssize(labels); ++i) {
      Index& leader = leaders[group_of(i)];
      labels[i] = leader < 0 ? leader = first + i : leader;
    }
  }

  bool add_conic(ConicForm::Arguments v, ConicForm& into) const override {
    return for_each_group(v, [&](auto group) { into.add_norm(group, weight_); }), true;
  }
  bool add_conjugate(ConicForm::Arguments v, ConicForm& into) const override {
    return for_each_group(v, [&](auto group) { into.add_ball(group, weight_); }), true;
  }

 private:
  void for_each_group(ConicForm::Arguments v, auto visit) const {
    std::vector<int> starts(count_ + 2, 0);
    for (Index i = 0; i < std::ssize(v); ++i) ++starts[group_of(i) + 2];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<ConicForm::Argument> sorted(v.size());
    for (Index i = 0; i < std::ssize(v); ++i) sorted[starts[group_of(i) + 1]++] = v[i];
    for (int g = 0; g < count_; ++g) {
      if (const int size = starts[g + 1] - starts[g]; size > 0)
        visit(ConicForm::Arguments(sorted).subspan(starts[g], size));
    }
  }

  int group_of(Index i) const { return groups_.empty() ? 0 : groups_[i]; }

  Vector norms(ConstVectorRef x) const {
    Vector sums = Vector::Zero(count_);
    for (Index i = 0; i < x.size(); ++i) sums[group_of(i)] += x[i] * x[i];
    return sums.cwiseSqrt();
  }
  /// How much of each group the map takes away.
  Vector shares(const Vector& lengths, double step) const {
    return (lengths.array() > weight_ * step).select(weight_ * step / lengths.array(), 1);
  }

  double weight_;
  std::vector<int> groups_;
  int count_ = 1;
};

/// A template, so that only a program that uses it compiles it.
using GroupNorm = GroupNormOf<double>;
/// weight·‖x‖₂
using L2 = GroupNorm;

}  // namespace lqp::set
