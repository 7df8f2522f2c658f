// The sizes (typical magnitudes) of each xᵢ and Fᵢ at a point. They scale as x and F do, so the
// residual relative to them, the componentwise backward error, is invariant under scaling.
#pragma once

#include <lqp/support/random.hpp>
#include <lqp/transform/scaling/accuracy.hpp>
#include <lqp/transform/scaling/scaled_set.hpp>
#include <lqp/transform/scaling/scales.hpp>

namespace lqp::detail {

/// Gives each block the largest of its values. The labels are those of a set's `label_blocks`.
void share_largest(const std::vector<Index>& labels, auto& values) {
  for (Index i = 0; i < values.size(); ++i)
    values[labels[i]] = std::max(values[labels[i]], values[i]);
  for (Index i = 0; i < values.size(); ++i) values[i] = values[labels[i]];
}

template <class Scalar>
class Sizes {
  using Vector = VectorOf<Double<Scalar>>;
  using Values = VectorOf<Scalar>;

 public:
  /// Replaces a size of zero, to avoid division by zero.
  static constexpr double nothing = 1e-290;
  /// Up to this many unknowns, a Jacobian and its factors are negligibly cheap.
  static constexpr Index few = 64;
  /// The relative change in x within which the sizes may be reused.
  static constexpr double nearby = 0.1;

  Accuracy accuracy;
  /// size(xᵢ) = max(|xᵢ|, floor); size(F) is about |F| + |J|·size(x).
  Vector of_x, of_f;
  /// From the last `backward_error`: the scaled natural residual; on a set, also the scaled x − λF.
  Vector errors, aim;
  std::shared_ptr<Linearization<Scalar>> jacobian;
  /// On a set: the set in the unknowns x/of_x, and the weights λ/of_x of F.
  std::optional<ScaledSet<Double<Scalar>>> set;
  Vector weights;

  /// The start outlives the solve.
  template <bool MayBeSparse>
  void open(const auto& given, const Point<Scalar>& start) {
    context_.keep(given);
    start_ = &start;
    accuracy = Accuracy::of(given.ledger.precision);
    make_ = make_linearization<MayBeSparse, Scalar>;
    if constexpr (MayBeSparse) looks_sparse_ = looks_sparse<Scalar>;
    seeks_pattern = false;
    if (of_x.size() != start.x.size()) jacobian.reset();
    is_taken_ = false;
    set.reset();
  }
  const ErasedContext<Scalar>& context() const { return *context_; }
  const Point<Scalar>& start() const { return *start_; }
  bool is_taken() const { return is_taken_; }
  const Values& taken_at() const { return taken_at_; }

  /// Linearises and computes the sizes at a point whose f is exact, unless it is within `reach` of
  /// the last such point. The floors need an equilibration and only lower the backward error, so
  /// they may be skipped if that is at most `enough` without them. False if the sizes are not
  /// finite.
  bool take(const Point<Scalar>& at, double reach, double enough = -1) {
    const Source wanted = affordable_source(at);
    if (is_taken_ && !is_stale_ && wanted == source_ && (has_floors_ || enough >= 0) &&
        distance(at.x - taken_at_) <= (has_floors_ ? reach : 0))
      return true;
    if (std::exchange(source_, wanted) != wanted || !jacobian) {
      const Index most = std::max(most_differences, largest_dense_differences);
      jacobian = wanted == Source::products
                     ? std::make_unique<MatrixFree<Scalar>>()
                     : make_(*context_, most, wanted == Source::found_pattern);
    }
    jacobian->bind(*context_);
    taken_at_ = at.x;
    is_taken_ = has_floors_ = is_stale_ = false;
    const Structure<Scalar> f = context_->structure();
    const bool is_exact = (f.has_matrix() && !f.add_term) || f.contact;
    if (!is_exact) guess_sizes(at);
    if (!jacobian->update(at)) return false;
    if (is_exact && (enough == infinity || (enough >= 0 && at.x.size() <= few))) {
      of_x = at.x.template cast<double>().cwiseAbs();
      in_rows_ = of_x;
      if (add_up_rows(at) && backward_error(at) <= enough) return true;
    }
    has_floors_ = true;
    raise_to_floors(at);
    // Differences are inaccurate for an unknown much smaller than its guessed size, so redo them.
    if (!is_exact && (at.x.array() != 0 && of_x.array() < accuracy.floor * guess_.array()).any() &&
        jacobian->has_entries() && !f.dense_jacobian && !f.sparse_jacobian) {
      guess_ = (at.x.array() != 0).select(of_x, guess_);
      if (!jacobian->update(at)) return false;
      raise_to_floors(at);
    }
    return add_up_rows(at);
  }

  /// Estimates the backward error with the last Jacobian, wherever that was evaluated.
  double guess_backward_error(const Point<Scalar>& at) {
    if (const double moved = distance(at.x - taken_at_); moved > nearby) {
      // New sizes from products cost calls of F, and cannot be more than 1 + `moved` times these.
      if (!jacobian->has_entries() && 2 * double(at.magnitude) > largest(of_x)) {
        const double least = backward_error(at) / (1 + moved);
        if (least > accuracy.small) return least;
      }
      taken_at_ = at.x;
      has_floors_ = true;
      is_stale_ = !context_->structure().affine();
      if (!jacobian->has_entries()) guess_sizes(at);
      raise_to_floors(at);
      if (!add_up_rows(at)) return 0;
    }
    return backward_error(at);
  }

  /// Needs the entries of the Jacobian.
  Scales<Scalar>& scales() {
    scales_.fit(*context_, *jacobian);
    return scales_;
  }

  /// maxᵢ |moveᵢ|/size(xᵢ)
  double distance(const auto& move) const {
    return largest(move.template cast<double>().cwiseQuotient(of_x));
  }

  /// The natural residual x − P[x − λF] over the size of x, with λ the ratio of the two sizes.
  double backward_error(const Values& x, const Values& f) {
    errors = x.template cast<double>().cwiseQuotient(of_x);
    if (set) {
      work_ = aim = errors - weights.cwiseProduct(f.template cast<double>());
      if (work_.allFinite()) set->apply(work_, 1);
      return largest(errors -= work_);
    }
    for (Index i = 0; i < x.size(); ++i) {
      const auto [lower, upper] = context_->space[i];
      errors[i] = std::max(std::min(double(f[i]) / of_f[i], double(x[i] - lower) / of_x[i]),
                           double(x[i] - upper) / of_x[i]);
    }
    return largest(errors);
  }
  /// On a set, a short step λF may be lost to rounding in the projection. So the error is also
  /// bounded below by way of the point's residual, which uses λ = 1.
  double backward_error(const Point<Scalar>& at) {
    const double error = backward_error(at.x, at.f);
    if (!set) return error;
    return std::max(error, double(at.residual) / (4 * std::max(largest(of_x), largest(of_f))));
  }

  /// |J|·sizes. Differences give no column for a fixed unknown, so a row that comes out zero may
  /// depend on those, and gets the largest fixed value.
  void add_up_terms(const Vector& sizes, Vector& terms) {
    jacobian->has_entries() ? jacobian->add_up_terms(sizes, terms) : probe_terms(sizes, terms);
    if (context_->structure().tells_jacobian()) return;
    double fixed = 0;
    for (Index i = 0; i < sizes.size(); ++i) {
      if (is_fixed(context_->space, i)) fixed = std::max(fixed, double(std::abs(taken_at_[i])));
    }
    terms = (terms.array() > 0).select(terms, fixed);
  }

  /// Gives each block of a set the largest of its values.
  void share_in_blocks(Vector& values) {
    if (!context_->space.set()) return;
    blocks_.resize(values.size());
    (*context_->space.set())->label_blocks(blocks_, 0);
    share_largest(blocks_, values);
  }

  /// Rounds the steps λ to powers of 16, since each distinct step costs a call of the proximal map.
  void scale_set(const AnySet& given) {
    Vector steps = of_x.cwiseQuotient(of_f).cwiseMax(1e-60).cwiseMin(1e60);
    of_x = of_x.cwiseMax(1e-60 * of_f);
    for (double& size : of_x) size = nearest_power_of_two(size);
    for (double& step : steps) step = std::ldexp(1.0, 4 * ((std::ilogb(step) + 2) >> 2));
    weights = steps.cwiseQuotient(of_x);
    set.emplace(given, of_x, std::move(steps));
  }

  /// With more unknowns than this, no Jacobian is formed by differences until the method has itself
  /// factorised a matrix.
  Index most_differences = few;
  /// Whether to look for the pattern of a black box, even if the method has not.
  bool seeks_pattern = false;

 private:
  enum class Source { products, entries, found_pattern };

  double largest(const auto& values) const {
    const double mine = values.allFinite() ? values.template lpNorm<Eigen::Infinity>() : infinity;
    return context_->space.communicator() ? double(context_->space.largest(Scalar(mine))) : mine;
  }

  Source affordable_source(const Point<Scalar>& at) const {
    const Structure<Scalar> f = context_->structure();
    const bool has_factorised = context_->ledger.counts.factorizations > 0;
    const Index most = std::max(most_differences, has_factorised ? largest_dense_differences : 0);
    if (context_->space.communicator()) return Source::products;
    // The factors of a primal-dual form cost far more than the steps of a splitting method.
    if (f.by_differences)
      return has_factorised || at.x.size() <= most ? Source::found_pattern : Source::products;
    if ((seeks_pattern || context_->ledger.sparsities.are_used()) && !f.splitting &&
        looks_sparse_ && looks_sparse_(*context_, at))
      return Source::found_pattern;
    return f.tells_jacobian() || f.contact || at.x.size() <= most ? Source::entries
                                                                  : Source::products;
  }

  /// Sizes for the finite-difference steps, from x and the start, as J is not yet known.
  void guess_sizes(const Point<Scalar>& at) {
    const auto x = at.x.template cast<double>().cwiseAbs();
    const double whole = at.magnitude > 0 ? double(at.magnitude) : 1;
    const auto start = start_->x.template cast<double>().cwiseAbs();
    guess_ =
        (start.array() > 0).select(start, start_->magnitude > 0 ? double(start_->magnitude) : 1);
    const double growth = at.magnitude > 0 ? largest(x.cwiseQuotient(guess_)) : 1;
    guess_ = x.cwiseMax(accuracy.floor * (growth * guess_).cwiseMin(whole))
                 .cwiseMax(accuracy.epsilon * start);
    jacobian->search_for_steps(true, &guess_);
  }

  /// An unknown that should be zero carries the rounding errors of the others. So its size is at
  /// least `floor` times the largest unknown; and for solutions at zero, `small` times F and ε
  /// times the start. These are compared in the equilibrated scales, and capped in the caller's
  /// units in case the equilibration is poor.
  void raise_to_floors(const Point<Scalar>& at) {
    const auto start = start_->x.template cast<double>().cwiseAbs();
    // At the origin, `guess_` is a finite-difference step and not a size.
    if (!jacobian->has_entries())
      return void(in_rows_ = of_x = at.magnitude > 0 ? guess_ : Vector(accuracy.epsilon * start));
    in_rows_ = of_x = at.x.template cast<double>().cwiseAbs();
    // If F only tends to zero as an unknown diverges, that unknown must not inflate the other
    // sizes.
    const bool has_run_away =
        !context_->structure().affine() &&
        (start.array() > 0 && accuracy.tight * of_x.array() > accuracy.floor * start.array()).any();
    work_ = ((has_run_away ? accuracy.epsilon : accuracy.floor) * of_x)
                .cwiseMax(accuracy.epsilon * start);
    const double highest = largest(work_);
    scales().find_levels(accuracy.small * at.f.template cast<double>(), work_);
    for (Index i = 0; i < of_x.size(); ++i)
      work_[i] = std::min(scales_.level_of_column(i), highest);
    // A connected component where both x and F are zero at the start has no scale of its own.
    scales_.find_levels(start_->f, start_->x);
    for (Index i = 0; i < of_x.size(); ++i) in_rows_[i] = scales_.level_of_column(i);
    share_in_blocks(in_rows_);
    for (Index i = 0; i < of_x.size(); ++i) {
      if (in_rows_[i] == 0) work_[i] = highest;
      // An unknown far below its floor is noise: let its rows allow an error of ε times the
      // largest.
      const double noise = accuracy.epsilon / (accuracy.tight * accuracy.floor) * work_[i];
      in_rows_[i] = of_x[i] < accuracy.small * work_[i] ? noise : std::max(of_x[i], work_[i]);
    }
    of_x = of_x.cwiseMax(work_);
  }

  bool add_up_rows(const Point<Scalar>& at) {
    share_in_blocks(of_x);
    share_in_blocks(in_rows_);
    add_up_terms(in_rows_, of_f);
    if (!jacobian->has_entries() && at.magnitude > 0) limit_guessed_terms(at);
    of_f = (of_f + at.f.template cast<double>().cwiseAbs()).cwiseMax(nothing);
    of_x = of_x.cwiseMax(nothing);
    share_in_blocks(of_f);
    if (const AnySet* given = context_->space.set()) scale_set(*given);
    // An infinite size would make any backward error zero.
    return is_taken_ =
               !context_->space.any(!is_finite((of_f.sum() + of_x.sum()) / accuracy.epsilon));
  }

  /// With no entries of J to equilibrate, a floor on x may be far too large. So cap size(F) by
  /// |J||x| plus `floor` times the largest entry of |J||x|.
  void limit_guessed_terms(const Point<Scalar>& at) {
    const auto x = at.x.template cast<double>().cwiseAbs();
    if (!context_->space.any(
            (x.array() > 0 && x.array() < accuracy.floor * in_rows_.array()).any()))
      return;
    add_up_terms(in_rows_ = x, work_);
    of_f = of_f.cwiseMin((work_.array() + accuracy.floor * largest(work_)).matrix());
  }

  /// Estimates |J|·sizes by products with random vectors that point into the box. A larger problem
  /// takes more than three, since some row would otherwise cancel in all of them.
  void probe_terms(const Vector& sizes, Vector& terms) {
    Random random(1 + context_->space.offset());
    Values move(sizes.size()), change;
    terms.setZero(sizes.size());
    const int rounds = std::max(3, std::ilogb(1.0 + double(context_->space.total_size())) - 10);
    for (int round = 0; round < rounds; ++round) {
      for (Index i = 0; i < move.size(); ++i) {
        const auto [lower, upper] = context_->space.hull(i);
        move[i] = Scalar(sizes[i] * random.uniform(-1, 1));
        if (taken_at_[i] == (move[i] > 0 ? upper : lower)) move[i] = -move[i];
      }
      jacobian->multiply(move, change);
      terms += 3.0 / rounds * change.template cast<double>().cwiseAbs();
    }
  }

  KeptContext<Scalar> context_;
  const Point<Scalar>* start_ = nullptr;
  std::unique_ptr<Linearization<Scalar>> (*make_)(const ErasedContext<Scalar>&, Index,
                                                  bool) = nullptr;
  bool (*looks_sparse_)(const ErasedContext<Scalar>&, const Point<Scalar>&) = nullptr;
  Source source_ = Source::products;
  Scales<Scalar> scales_;
  Values taken_at_;
  Vector guess_, in_rows_, work_;
  std::vector<Index> blocks_;
  bool is_taken_ = false, has_floors_ = false, is_stale_ = false;
};

}  // namespace lqp::detail
