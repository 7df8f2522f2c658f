// The unknowns that their own equations define, as v in v − f(others) = 0: free, with a constant
// slope, and in no cycle with other such unknowns. Giving them their values after each step makes
// Newton's method that of the model with the definitions written out, whose matrix is much fuller.
#pragma once

#include <lqp/jacobian/linearization.hpp>
#include <lqp/support/random.hpp>

namespace lqp::detail {

template <class Scalar>
class Definitions {
  using Vector = VectorOf<Scalar>;

 public:
  bool has(Index i) const { return depth_ > 0 && slopes_[i] != 0; }
  bool empty() const { return depth_ == 0; }

  /// Compares the Jacobians at two points near x, since at x itself a defined unknown may have no
  /// value yet. `entries_at(point, visit)` gives the Jacobian, or returns false.
  void find(const auto& context, const Vector& x, auto entries_at) {
    depth_ = 0;
    const Index n = x.size();
    const auto is_free = [&](Index i) {
      return std::isinf(context.space[i].lower) && std::isinf(context.space[i].upper);
    };
    bool has_free = false;
    for (Index i = 0; i < n; ++i) has_free |= is_free(i);
    if (!has_free || context.structure().affine() || context.space.communicator()) return;
    std::vector<std::vector<int>> users(n);
    Vector first = Vector::Zero(n);
    slopes_ = first;
    Point<Scalar> near;
    near.resize(n);
    Random random(1);
    for (Vector* diagonal : {&first, &slopes_}) {
      for (Index i = 0; i < n; ++i) {
        const Scalar size = x[i] != 0 ? std::abs(x[i]) : 1;
        near.x[i] = context.space[i].project(x[i] + Scalar(random.uniform(0.001, 0.02)) * size);
      }
      context.evaluate(near);
      const auto note = [&](Index i, Index j, Scalar value) {
        if (i == j) (*diagonal)[i] += value;
        if (i != j && value != 0 && diagonal == &first && is_free(i) && is_free(j))
          users[j].push_back(int(i));
      };
      if (!near.finite() || !entries_at(near, note)) return;
    }
    for (Index i = 0; i < n; ++i) {
      if (!is_free(i) || !(std::abs(slopes_[i] - first[i]) <= constant * std::abs(first[i])))
        slopes_[i] = 0;
    }
    order(users);
  }

  /// Gives each its value, by one call of F for each level of the definitions.
  void apply(const auto& context, Vector& x) {
    f_.resize(x.size());
    for (int level = 1; level <= depth_; ++level) {
      context.evaluate(x, f_);
      for (Index i = 0; i < x.size(); ++i) {
        if (levels_[i] == level && is_finite(f_[i])) x[i] -= f_[i] / slopes_[i];
      }
    }
  }

 private:
  /// The change up to which a slope counts as constant; differences are less exact than rounding.
  static constexpr Scalar constant = Scalar(1e-6);
  /// Longer chains, as of a time series, are left to Newton's step.
  static constexpr int deepest = 8;

  /// A definition's level is one above the highest of those that it uses (Kahn's algorithm).
  void order(const std::vector<std::vector<int>>& users) {
    const auto n = int(slopes_.size());
    std::vector<int> waiting(n), ready, next;
    for (int j = 0; j < n; ++j) {
      for (const int i : users[j]) waiting[i] += slopes_[j] != 0 ? 1 : 0;
    }
    for (int i = 0; i < n; ++i) {
      if (slopes_[i] != 0 && waiting[i] == 0) ready.push_back(i);
    }
    levels_.assign(n, 0);
    for (; !ready.empty() && depth_ < deepest; ready.swap(next)) {
      ++depth_;
      next.clear();
      for (const int j : ready) {
        levels_[j] = depth_;
        for (const int i : users[j]) {
          if (--waiting[i] == 0 && slopes_[i] != 0) next.push_back(i);
        }
      }
    }
    for (int i = 0; i < n; ++i) slopes_[i] = levels_[i] > 0 ? slopes_[i] : 0;
  }

  /// ∂Fᵢ/∂xᵢ of a defined unknown, and 0 for any other.
  Vector slopes_, f_;
  std::vector<int> levels_;
  int depth_ = 0;
};

}  // namespace lqp::detail
