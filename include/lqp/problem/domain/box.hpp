#pragma once

#include <lqp/problem/domain/any_set.hpp>
#include <lqp/problem/domain/bound.hpp>

namespace lqp::set {

/// lower ≤ x ≤ upper. Alone it is the same as those bounds; it is a set so as to be a block.
template <class Real>
struct BoxOf {
  using Vector = VectorOf<Real>;
  using VectorRef = VectorRefOf<Real>;
  using ConstVectorRef = ConstVectorRefOf<Real>;

  static constexpr bool is_box = true;

  Bound<> lower = 0, upper = infinity;

  void project(VectorRef x) const {
    lower.require_size(x.size(), "lower");
    upper.require_size(x.size(), "upper");
    for (Index i = 0; i < x.size(); ++i) {
      if (!(lower[i] <= upper[i]))
        detail::refuse("no number lies between ", lower[i], " and ", upper[i], " in a box");
      x[i] = std::clamp(x[i], lower[i], upper[i]);
    }
  }

  std::vector<Piece> pieces(Index size) const {
    lower.require_size(size, "lower");
    upper.require_size(size, "upper");
    std::vector<Piece> all;
    for (Index i = 0; i < size; ++i) {
      const double low = lower[i], high = upper[i];
      if (!(low <= high) || low == infinity || high == -infinity)
        detail::refuse("no number lies between ", low, " and ", high, " in row ", i);
      if (low > -infinity) all.push_back({i, -infinity, low == high ? infinity : 0, low});
      if (high < infinity && low < high) all.push_back({i, 0, infinity, high});
    }
    return all;
  }

  void add_conic(ConicForm::Arguments v, ConicForm& into) const {
    for (Index i = 0; i < std::ssize(v); ++i) into.add_bounds(v[i], lower[i], upper[i]);
  }

  Eigen::SparseMatrix<Real> derivative(ConstVectorRef z) const {
    Vector inside(z.size());
    for (Index i = 0; i < z.size(); ++i) inside[i] = lower[i] < z[i] && z[i] < upper[i] ? 1 : 0;
    return Eigen::SparseMatrix<Real>(inside.asDiagonal());
  }
};

/// A template, so that only a program that uses it compiles it.
using Box = BoxOf<double>;

}  // namespace lqp::set
