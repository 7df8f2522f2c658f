// Derivatives by finite differences that never leave the box.
#pragma once

#include <lqp/problem/context.hpp>

namespace lqp::detail {

/// A point near x in the interval, to the side that has room; x itself if it is fixed.
template <class Scalar>
Scalar neighbour(Scalar x, Interval<Scalar> box, Scalar unit, Scalar share) {
  const Scalar h = share * std::max(std::abs(x), unit);
  const Scalar ahead = box.project(x + h), behind = box.project(x - h);
  return ahead == x + h || std::abs(ahead - x) >= std::abs(behind - x) ? ahead : behind;
}

template <class Scalar>
class Differences {
 public:
  using Vector = VectorOf<Scalar>;

  /// If set, the step is relative to |xⱼ| (or to `sizes`, if given), and is enlarged until the
  /// change in F is well above rounding error.
  bool searching = false;
  const VectorOf<Double<Scalar>>* sizes = nullptr;

  /// Perturbs the given columns together and calls F; again on the other side if F is not finite.
  /// With a pattern, each column searches for its step by itself. False if F is still not finite.
  template <class ContextType, class Columns>
  bool probe(const ContextType& context, const Point<Scalar>& at, const Columns& columns,
             const Eigen::SparseMatrix<Scalar>* pattern = nullptr) {
    x_ = at.x;
    f_.resize(at.x.size());
    const Vector* units = context.structure().units;
    const Scalar share = share_of(context);
    const Space<Scalar>& box = pattern ? domain_of(context) : context.space;
    units_.resize(at.x.size());
    for (const Index j : columns) units_[j] = unit_of(units, at.x, j);
    const auto move = [&] {
      for (const Scalar direction : {share, -share}) {
        for (const Index j : columns) x_[j] = neighbour(at.x[j], box.hull(j), units_[j], direction);
        // Fixed unknowns cannot move.
        x_ == at.x ? void(f_ = at.f) : context.evaluate(x_, f_);
        if (f_.allFinite()) return true;
      }
      return false;
    };
    if (!move()) return false;
    for (int round = 0; searching && round < 7 && find_faint(at, columns, pattern, share);
         ++round) {
      for (const Index j : faint_) units_[j] *= 1000;
      if (move()) continue;
      for (const Index j : faint_) units_[j] /= 1000;
      return move();
    }
    return true;
  }

  /// The value of xⱼ in the last `probe`.
  Scalar moved(Index j) const { return x_[j]; }

  Scalar slope(const Point<Scalar>& at, Index i, Index j) const {
    return x_[j] == at.x[j] ? 0 : (f_[i] - at.f[i]) / (x_[j] - at.x[j]);
  }

  /// Writes the difference quotients of the last `probe` into m. If several probed columns have
  /// entries in one row, each gets the same magnitude.
  void share_out(const Point<Scalar>& at, const std::vector<Index>& columns,
                 Eigen::SparseMatrix<Scalar>& m) {
    const auto for_each = [&](auto visit) {
      for (const Index j : columns) {
        for (typename Eigen::SparseMatrix<Scalar>::InnerIterator entry(m, j); entry; ++entry)
          visit(entry.index(), x_[j] - at.x[j], entry.valueRef());
      }
    };
    moved_.setZero(at.x.size());
    for_each([&](Index i, Scalar move, Scalar /*value*/) { moved_[i] += std::abs(move); });
    for_each([&](Index i, Scalar move, Scalar& value) {
      value = move == 0 ? 0 : (f_[i] - at.f[i]) / std::copysign(moved_[i], move);
    });
  }

  /// out ≈ Jv by a forward difference; components that would leave the box take a backward one.
  template <class ContextType>
  void along(const ContextType& context, const Point<Scalar>& at, const Vector& v, Vector& out) {
    const Space<Scalar>& space = context.space;
    out.setZero(v.size());
    const Scalar length = sizes ? space.largest(Scalar(v.template cast<double>()
                                                           .cwiseQuotient(*sizes)
                                                           .template lpNorm<Eigen::Infinity>()))
                                : space.norm(v);
    if (!std::isnormal(length)) return;
    const Scalar h = share_of(context) * (sizes ? 1 : 1 + space.norm(at.x)) / length;
    x_.resize(v.size());
    f_.resize(v.size());
    for (const Scalar step : {h, -h}) {
      for (Index i = 0; i < v.size(); ++i) {
        const Scalar ahead = at.x[i] + h * v[i];
        const bool fits = space.hull(i).project(ahead) == ahead;
        x_[i] = fits == (step > 0) ? space.hull(i).project(at.x[i] + step * v[i]) : at.x[i];
      }
      if (!space.any(x_ != at.x)) continue;
      context.evaluate(x_, f_);
      out += (f_ - at.f) / step;
    }
  }

  /// The derivatives of an elementwise term, by perturbing all components at once.
  template <class ContextType>
  void term_slopes(const ContextType& context, const Vector& x, Vector& slopes) {
    const Structure<Scalar> structure = context.structure();
    x_ = x;
    for (Index i = 0; i < x.size(); ++i)
      x_[i] =
          neighbour(x[i], context.space.hull(i), unit_of(structure.units, x, i), share_of(context));
    f_.setZero(x.size());
    slopes.setZero(x.size());
    structure.add_term(x, f_);
    structure.add_term(x_, slopes);
    for (Index i = 0; i < x.size(); ++i)
      slopes[i] = x_[i] == x[i] ? 0 : (slopes[i] - f_[i]) / (x_[i] - x[i]);
  }

 private:
  /// Lists the probed columns whose change of F is not well above rounding error.
  bool find_faint(const Point<Scalar>& at, const auto& columns,
                  const Eigen::SparseMatrix<Scalar>* pattern, Scalar share) {
    const auto is_faint = (f_ - at.f).array().abs() <= share / 100 * at.f.array().abs();
    faint_.clear();
    if (!pattern && is_faint.all()) faint_.assign(columns.begin(), columns.end());
    if (!pattern) return !faint_.empty();
    const int *starts = pattern->outerIndexPtr(), *rows = pattern->innerIndexPtr();
    for (const Index j : columns) {
      if (x_[j] != at.x[j] &&
          std::all_of(rows + starts[j], rows + starts[j + 1], [&](int i) { return is_faint(i); }))
        faint_.push_back(j);
    }
    return !faint_.empty();
  }

  Scalar unit_of(const Vector* units, const Vector& x, Index i) const {
    if (sizes) return Scalar((*sizes)[i]);
    return searching && x[i] != 0 ? std::abs(x[i]) : units ? (*units)[i] : 1;
  }
  static Scalar share_of(const auto& context) {
    return std::sqrt(std::max(epsilon<Scalar>, Scalar(context.ledger.precision)));
  }

  Vector x_, f_, moved_, units_;
  std::vector<Index> faint_;
};

template <class Jacobian>
void require_jacobian_size(const Jacobian& jacobian, Index size) {
  if (jacobian.rows() != size || jacobian.cols() != size) {
    refuse("the Jacobian is ", jacobian.rows(), " x ", jacobian.cols(), ", but there are ", size,
           " unknowns");
  }
}

}  // namespace lqp::detail
