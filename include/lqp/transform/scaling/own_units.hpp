// Chooses scales for x and F that bring a problem's numbers near 1, from the Jacobian at the start.
#pragma once

#include <lqp/problem/situation.hpp>
#include <lqp/transform/scaling/sizes.hpp>

namespace lqp::detail {

template <class Scalar>
struct OwnUnits {
  /// Powers of two: the scaled function is diag(rows)·F(diag(columns)·y).
  VectorOf<Scalar> rows, columns;
  /// The caller's start, or the origin if the start is far larger than the problem's data.
  Point<Scalar> start;
  /// Whether a scale is far from 1; and whether the methods are likely to fail without scaling.
  bool differ = false, are_needed = false;
};

/// The range of magnitudes of x and F that the methods handle without scaling.
inline bool is_ordinary(double size) { return size > 1e-5 && size < 1e6; }

/// Whether a matrix is large, and most of a sample of its lines nearly sum to zero.
template <class Scalar>
bool looks_like_grid(const SparseView<Scalar>& m) {
  if (m.size < 10'000) return false;
  int votes = 0;
  for (Index k = 0; k < m.size; k += 1 + m.size / 50) {
    const Scalar sum =
        std::accumulate(m.values + m.starts[k], m.values + m.starts[k + 1], Scalar(0));
    votes += 20 * std::abs(sum) < m.diagonal(k) ? 1 : -1;
  }
  return votes > 0;
}

/// A cheap test that no scaling is needed, from samples of x and F, or of q and the diagonal of M.
template <class Scalar>
bool looks_ordinary(const Structure<Scalar>& f, const Point<Scalar>& start) {
  const Index n = start.x.size();
  // Uses the standard deviation of the exponents, which a few entries of mere noise hardly affect.
  const auto is_even = [&](auto entry, int widest, double allowance = 1) {
    double count = 0, sum = 0, squares = 0, largest = 0;
    for (Index i = 0; i < n; i += 1 + n / 50) {
      const double size = std::abs(double(entry(i))), exponent = size > 0 ? std::ilogb(size) : 0;
      count += size > 0, sum += exponent, squares += exponent * exponent;
      largest = std::max(largest, size);
    }
    return count == 0 || (is_ordinary(std::min(largest, std::max(largest / allowance, 1.0))) &&
                          count * squares - sum * sum <= count * count * widest * widest);
  };
  const auto of = [](const auto& v) { return [&v](Index i) { return v[i]; }; };
  if (!f.has_matrix()) return is_even(of(start.x), 4) && is_even(of(start.f), n <= 1000 ? 5 : 1000);
  // Differences on a grid are divided by h², about 1/n, which is no fault of the units.
  const double allowance = f.sparse && looks_like_grid(*f.sparse) ? double(n) : 1;
  const auto diagonal = [&](Index i) { return f.dense ? (*f.dense)(i, i) : f.sparse->diagonal(i); };
  return is_even(of(*f.q), 5, allowance) && start.magnitude < 1e6 &&
         is_even(diagonal, 1, allowance);
}

/// Whether the constant terms F − Jx are negligible at the start, and the residual at the origin is
/// far smaller. `origin` is evaluated if the first holds, or if F is affine.
template <class Scalar>
bool dwarfs_data(Sizes<Scalar>& sizes, const Point<Scalar>& start, Point<Scalar>& origin) {
  const ErasedContext<Scalar>& context = sizes.context();
  context.space.project(origin.x.setZero(), 0);
  VectorOf<Scalar> product;
  sizes.jacobian->multiply(start.x, product);
  const auto data = (start.f - product).template cast<double>().array().abs();
  const bool hides = (data < 1e-4 * sizes.of_f.array()).any() && start.x != origin.x;
  if (hides || is_given_as_matrix(context.structure())) context.evaluate(origin);
  return hides && origin.residual > 0 && origin.residual < 1e-3 * start.residual;
}

/// Sets the sizes to the Jacobian's equilibration scales, with one factor for each connected
/// component to match x or the residual at `reference`. Where both are zero the factor is 1.
template <class Scalar>
void level_scales(Sizes<Scalar>& sizes, const Point<Scalar>& reference) {
  Scales<Scalar>& scales = sizes.scales();
  sizes.of_x = scales.columns(), sizes.of_f = scales.rows().cwiseInverse();
  // Twice, since on a set the residual depends on the step λ, and so on the sizes.
  for (int round = 0; round < 2; ++round) {
    sizes.share_in_blocks(sizes.of_x), sizes.share_in_blocks(sizes.of_f);
    if (const AnySet* set = sizes.context().space.set()) sizes.scale_set(*set);
    sizes.backward_error(reference.x, reference.f);
    scales.find_levels(sizes.errors.cwiseProduct(sizes.of_f), reference.x);
    for (Index i = 0; i < reference.x.size(); ++i) {
      if (scales.level_of_column(i) > 0) sizes.of_x[i] = scales.level_of_column(i);
      if (scales.level_of_row(i) > 0) sizes.of_f[i] = scales.level_of_row(i);
    }
  }
  sizes.share_in_blocks(sizes.of_x), sizes.share_in_blocks(sizes.of_f);
}

/// The largest entry of each row and column. Fixed unknowns and empty rows or columns give no
/// information on scale, so the statistics leave them out.
struct Lines {
  Vector rows, columns;
  Eigen::Array<bool, Eigen::Dynamic, 1> counts;

  template <class Scalar>
  explicit Lines(const Sizes<Scalar>& sizes)
      : rows(Vector::Zero(sizes.of_x.size())), columns(rows) {
    if (sizes.jacobian->has_entries()) {
      sizes.jacobian->for_each([&](Index i, Index j, Scalar value) {
        if (is_fixed(sizes.context().space, i) || is_fixed(sizes.context().space, j)) return;
        rows[i] = std::max(rows[i], std::abs(double(value)));
        columns[j] = std::max(columns[j], std::abs(double(value)));
      });
    }
    counts = rows.array() > 0 && columns.array() > 0;
    if (!counts.any()) counts.setOnes();
  }

  double spread(const Vector& v) const {
    return counts.select(v, 0).maxCoeff() / counts.select(v, infinity).minCoeff();
  }
  double middle(const Vector& v) const {
    return std::exp(counts.select(v.array().log(), 0).sum() / double(counts.count()));
  }
};

template <class Scalar, bool MayBeSparse>
LQP_EXPORT void find_own_units(const ErasedContext<Scalar>& context, OwnUnits<Scalar>& units) {
  // The largest ratios of sizes that need no scaling: in general, and along a positive diagonal,
  // whose ratio bounds the condition number from below.
  constexpr double widest = 1e7, widest_dense_diagonal = 100, widest_sparse_diagonal = 1e3;
  const Structure<Scalar> f = context.structure();
  const Point<Scalar> given = units.start;
  Point<Scalar> origin = given;
  units.differ = units.are_needed = false;
  Sizes<Scalar> sizes;
  sizes.most_differences = largest_dense_differences;
  sizes.template open<MayBeSparse>(context, given);
  sizes.seeks_pattern = true;
  if (given.x.size() == 0 || !sizes.take(given, 0, infinity)) return;
  const bool is_affine = is_given_as_matrix(f), leaves = dwarfs_data(sizes, given, origin);
  if (leaves && !is_affine && !sizes.take(origin, 0, infinity)) return;
  if (leaves) units.start = origin;

  const Lines lines(sizes);
  auto &of_x = sizes.of_x, &of_f = sizes.of_f;
  const double terms = lines.middle(of_f.cwiseMax(of_f.maxCoeff() / 1e6));
  bool is_uneven = false, is_even = false;
  if (!sizes.jacobian->has_entries()) {
    of_x.setConstant(units.start.magnitude > 0 ? double(units.start.magnitude) : 1);
    of_f.setConstant(of_f.maxCoeff());
  } else if (level_scales(sizes, is_affine ? origin : units.start); sizes.scales().by_diagonal) {
    Situation<Scalar> facts;
    facts.survey(context, units.start);
    const double diagonal = facts.stiff() ? 1 : lines.spread(of_f.cwiseQuotient(of_x));
    is_uneven = lines.spread(of_x) > widest / 10 ||
                diagonal > (f.dense ? widest_dense_diagonal : widest_sparse_diagonal);
    is_even = !is_uneven;
  } else if (is_affine || f.splitting) {
    is_uneven = std::max({lines.spread(of_x), lines.spread(of_f),
                          lines.spread(of_f.cwiseProduct(of_x))}) > 100 * widest;
  } else {
    // A least-squares fit mistakes a small term of a nonlinear F for bad scaling, so use the
    // largest entries instead.
    is_uneven = std::max(lines.spread(lines.rows), lines.spread(lines.columns)) > widest;
    if (!is_uneven && !context.space.set() && std::isnormal(lines.middle(lines.rows)))
      of_x = of_f.setConstant(terms) / lines.middle(lines.rows);
  }
  const double x = lines.middle(of_x), force = lines.middle(of_f);
  // The methods for a general matrix equilibrate it themselves, so any ratio F/x will do for them.
  const bool is_slope_harmless = (is_affine && !is_even) || is_ordinary(force / x);
  units.are_needed =
      is_uneven || leaves || !is_ordinary(x) || !is_ordinary(force) || !is_slope_harmless;
  // Equal scales keep a constant vector constant, which multigrid relies on.
  if (is_even) of_x.setConstant(x), of_f.setConstant(force);

  const double most = std::sqrt(double(huge<Scalar>));
  const auto rounded = [&](double size) {
    return Scalar(nearest_power_of_two(std::clamp(size, 1 / most, most)));
  };
  units.columns = of_x.unaryExpr(rounded);
  units.rows = of_f.unaryExpr(rounded).cwiseInverse();
  const auto is_far = [](const auto& v) { return v.maxCoeff() > 30 || v.minCoeff() * 30 < 1; };
  units.differ = is_far(units.rows) || is_far(units.columns);
}

#if defined(LQP_COMPILED)
extern template LQP_EXPORT void find_own_units<double, true>(const ErasedContext<double>&,
                                                             OwnUnits<double>&);
#endif

}  // namespace lqp::detail
