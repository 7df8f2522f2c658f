// A set or a convex function in terms of bounds and second-order cones, for interior-point steps.
#pragma once

#include <algorithm>
#include <cmath>
#include <lqp/support/types.hpp>
#include <span>
#include <vector>

namespace lqp {

/// The problem 0 ∈ F(x) + ∂g(x) as a variational inequality on bounds and second-order cones. Its
/// unknowns are z = (x, further ones), and its function is G(z) = (diag(rows)·F(x), 0) + Ez +
/// constant, with a monotone E. g adds itself for given arguments, and so needs no code for shifts,
/// scales or products.
class ConicForm {
 public:
  /// The value factor·z[unknown] + offset. A function of it counts `weight` times.
  struct Argument {
    int unknown = 0;
    double factor = 1, offset = 0, weight = 1;

    double at(const auto& z) const { return factor * z[unknown] + offset; }
    void set(auto& z, double value) const { z[unknown] = (value - offset) / factor; }
    Argument times(double c) const { return {unknown, c * factor, c * offset, weight}; }
    bool is_constant() const { return factor == 0; }
  };
  using Arguments = std::span<const Argument>;
  struct Entry {
    int row, column;
    double value;
  };

  std::vector<double> lower, upper, constant;
  /// All 1, unless the rows and the columns of F were scaled differently.
  std::vector<double> rows;
  /// Of E; duplicates add up.
  std::vector<Entry> entries;

  /// With no function yet, and so with free unknowns.
  explicit ConicForm(Index unknowns = 0)
      : lower(unknowns, -infinity),
        upper(unknowns, infinity),
        constant(unknowns, 0),
        rows(unknowns, 1) {}

  int size() const { return int(lower.size()); }
  int cones() const { return int(starts_.size()) - 1; }
  /// The values v with ‖(v₁, v₂, …)‖ ≤ v₀. Those after the head v₀ have one factor; the head of a
  /// ball is a constant. No unknown is in two cones.
  Arguments cone(int k) const {
    return Arguments(members_).subspan(starts_[k], starts_[k + 1] - starts_[k]);
  }

  /// Whether each unknown is in a ball or between two bounds.
  bool is_bounded() const {
    std::size_t count = 0;
    for (int i = 0; i < size(); ++i) count += std::size_t(upper[i] - lower[i] < infinity);
    for (int k = 0; k < cones(); ++k) count += cone(k)[0].is_constant() ? cone(k).size() - 1 : 0;
    return count == lower.size();
  }

  static double norm(Arguments v, const auto& z) {
    double sum = 0;
    for (const Argument& each : v) sum += each.at(z) * each.at(z);
    return std::sqrt(sum);
  }

  Argument add_unknown(double weight, double low = -infinity, double high = infinity) {
    lower.push_back(low), upper.push_back(high), constant.push_back(0);
    return {size() - 1, 1, 0, weight};
  }

  /// low ≤ v ≤ high
  void add_bounds(Argument v, double low, double high) {
    const double from = (low - v.offset) / v.factor, to = (high - v.offset) / v.factor;
    lower[v.unknown] = std::max(lower[v.unknown], std::min(from, to));
    upper[v.unknown] = std::min(upper[v.unknown], std::max(from, to));
  }
  /// The function slope·v + curvature·v²/2
  void add_quadratic(Argument v, double slope, double curvature = 0) {
    constant[v.unknown] += v.weight * v.factor * (slope + curvature * v.offset);
    if (curvature != 0)
      entries.push_back({v.unknown, v.unknown, v.weight * curvature * v.factor * v.factor});
  }
  /// The function v·u, of which the largest value over u counts. That is a new unknown of v's
  /// weight; a function that is added for it is subtracted from v·u.
  void add_pairing(Argument v, Argument u) {
    entries.push_back({v.unknown, u.unknown, v.weight * v.factor});
    entries.push_back({u.unknown, v.unknown, -v.weight * v.factor});
    constant[u.unknown] -= v.weight * v.offset;
  }
  /// Pairs each argument with a new unknown, and returns those: g(v) = max vᵀu − g*(u).
  std::vector<Argument> add_duals(Arguments v) {
    std::vector<Argument> duals;
    for (const Argument& each : v) add_pairing(each, duals.emplace_back(add_unknown(each.weight)));
    return duals;
  }
  /// aᵀv ≤ b, or aᵀv = b
  void add_row(Arguments v, const auto& a, double b, bool is_equation) {
    const Argument multiplier = add_unknown(v[0].weight, is_equation ? -infinity : 0);
    for (std::size_t k = 0; k < v.size(); ++k) {
      if (const double entry = a[Index(k)]; entry != 0) add_pairing(v[k].times(entry), multiplier);
    }
    add_quadratic(multiplier, b);
  }

  /// ‖tail‖ ≤ head
  void add_cone(Argument head, Arguments tail) {
    if (tail.empty()) return add_bounds(head, 0, infinity);
    members_.push_back(head);
    members_.insert(members_.end(), tail.begin(), tail.end());
    starts_.push_back(int(members_.size()));
  }
  /// ‖v‖ ≤ radius
  void add_ball(Arguments v, double radius) {
    if (radius > 0 && radius < infinity && v.size() > 1) return add_cone({0, 0, radius}, v);
    for (const Argument& each : v) add_bounds(each, -radius, radius);
  }
  /// The function weight·‖v‖, as the least weight·t with ‖v‖ ≤ t.
  void add_norm(Arguments v, double weight) {
    if (weight == 0) return;
    if (weight == infinity) return add_ball(v, 0);
    if (v.size() == 1) return add_ball(add_duals(v), weight);
    const Argument t = add_unknown(v[0].weight).times(std::abs(v[0].factor));
    add_quadratic(t, weight);
    add_cone(t, v);
  }

 private:
  std::vector<Argument> members_;
  std::vector<int> starts_{0};
};

namespace detail {

/// A copy of the arguments, on each of which `change(argument, its place)` was called.
std::vector<ConicForm::Argument> changed(ConicForm::Arguments given, auto change) {
  std::vector<ConicForm::Argument> all(given.begin(), given.end());
  for (Index k = 0; k < std::ssize(all); ++k) change(all[k], k);
  return all;
}

}  // namespace detail
}  // namespace lqp
