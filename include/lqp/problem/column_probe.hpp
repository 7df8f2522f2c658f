// Tells which rows of a black box depend on which unknowns, by moving those. A row that depends on
// none of them keeps its value to the last bit, so no tolerance is needed.
#pragma once

#include <lqp/problem/operators/function_ref.hpp>
#include <lqp/problem/splitting.hpp>

namespace lqp::detail {

/// Up to this size, finding a pattern costs about as many calls as it saves.
inline constexpr Index largest_without_pattern = 100;

template <class Scalar>
class ColumnProbe {
  using Vector = VectorOf<Scalar>;

 public:
  /// Moves unknowns from the point to their values in `other`.
  ColumnProbe(const ErasedContext<Scalar>& context, const Point<Scalar>& at, Vector other)
      : context_(context), base_(at.x), other_(std::move(other)), base_f_(at.f), f_(at.f) {}

  /// Moves them back to the point from a random one near it, where no entry vanishes by chance, as
  /// those of xᵢxⱼ do at the origin.
  ColumnProbe(const ErasedContext<Scalar>& context, const Point<Scalar>& at)
      : ColumnProbe(context, at, scatter(context, at.x)) {
    context.evaluate(other_, f_);
    if (f_.allFinite()) base_.swap(other_), base_f_.swap(f_);
  }

  Index size() const { return base_.size(); }
  bool halted() const { return context_.halted(); }

  /// Calls F with the unknowns moved that `is_moved(j)` names.
  void move(auto is_moved) {
    x_ = base_;
    for (Index j = 0; j < size(); ++j) {
      if (is_moved(j)) x_[j] = other_[j];
    }
    context_.evaluate(x_, f_);
  }
  bool has_changed(Index i) const { return f_[i] != base_f_[i]; }

  /// Moves the next of a sequence of unknowns that is spread evenly over the first `among`, and
  /// returns it with the number of rows that change.
  std::pair<Index, Index> sample(Index among) {
    place_ = std::fmod(place_ + 0.6180339887, 1);
    auto j = Index(place_ * double(among));
    for (Index k = 0; k < among && other_[j] == base_[j]; ++k) j = (j + 1) % among;
    move([j](Index k) { return k == j; });
    return {j, (f_.array() != base_f_.array()).count()};
  }

  /// A column with more entries is dense.
  Index most_entries() const { return std::min<Index>(100, size() / 8); }

  /// A random point of the box that differs from x by about the fourth root of ε.
  static Vector scatter(const ErasedContext<Scalar>& context, const Vector& x) {
    const Space<Scalar>& box = domain_of(context);
    const double share = std::pow(context.ledger.precision, 0.25);
    const Scalar largest = x.template lpNorm<Eigen::Infinity>();
    const Scalar least = largest > 0 ? largest / 1000 : 1;
    Random random(1);
    Vector near(x.size());
    for (Index j = 0; j < x.size(); ++j) {
      const double draw = random.uniform(-0.5, 0.5);
      const Scalar step =
          Scalar(share * (draw + std::copysign(0.5, draw))) * std::max(std::abs(x[j]), least);
      near[j] = box.hull(j).project(x[j] + step);
      if (near[j] == x[j]) near[j] = box.hull(j).project(x[j] - step);
    }
    return near;
  }

 private:
  const ErasedContext<Scalar>& context_;
  Vector base_, other_, base_f_, f_, x_;
  double place_ = 0.8;
};

/// Whether only calls of F can show its pattern, and it is large enough for that to pay.
template <class Scalar>
bool is_large_black_box(const ErasedContext<Scalar>& context) {
  const Structure<Scalar> f = context.structure();
  return !f.tells_jacobian() && !f.affine() && !f.awaits_matrix && !f.contact && !f.native &&
         !context.space.communicator() && context.space.size() > largest_without_pattern;
}

/// Whether F is a large black box in which two of three columns are short. That takes three or four
/// calls, once for a solve.
template <class Scalar>
bool looks_sparse(const ErasedContext<Scalar>& context, const Point<Scalar>& at) {
  if (!is_large_black_box(context)) return false;
  if (const Sparsity* known = context.ledger.sparsities.find(at.x.size())) return known->holds;
  const Splitting<Scalar>* parts = context.structure().splitting;
  ColumnProbe<Scalar> probe(context, at);
  Index sparse = 0, dense = 0, seen = 0;
  while (sparse < 2 && dense < 2) {
    const Index entries = probe.sample(parts ? parts->primal().size() : at.x.size()).second;
    ++(entries > probe.most_entries() ? dense : sparse);
    seen += entries;
  }
  return context.ledger.sparsities.add(at.x.size(), sparse > dense && seen > 0).holds;
}

}  // namespace lqp::detail
