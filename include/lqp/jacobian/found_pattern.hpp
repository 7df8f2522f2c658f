// Coloured differences of a black box, on a pattern that calls of F have found.
//
// An entry that the pattern lacks would be lost, or added to another of its row and colour. So each
// Jacobian is confirmed at its own point, and if that fails, group tests add the missing entries.
#pragma once

#include <lqp/jacobian/colouring.hpp>
#include <lqp/jacobian/differences.hpp>
#include <lqp/jacobian/group_testing.hpp>

namespace lqp::detail {

/// Guesses that all columns have their entries on the same diagonals, as in a band or on a grid.
/// Nothing if samples go on showing new ones.
template <class Scalar>
std::vector<std::pair<int, int>> guess_diagonals(ColumnProbe<Scalar>& probe) {
  constexpr int most_samples = 12, samples_that_agree = 3;
  const auto n = int(probe.size());
  std::vector<int> offsets;
  for (int samples = 0, agree = 0; agree < samples_that_agree; ++samples) {
    if (samples == most_samples || std::ssize(offsets) > probe.most_entries()) return {};
    const auto [j, entries] = probe.sample(n);
    ++agree;
    for (int i = 0; i < n && entries <= probe.most_entries(); ++i) {
      if (probe.has_changed(i) && std::ranges::find(offsets, i - j) == offsets.end())
        offsets.push_back(int(i - j)), agree = 0;
    }
  }
  std::vector<std::pair<int, int>> entries;
  for (int j = 0; j < n; ++j) {
    for (const int offset : offsets) {
      if (j + offset >= 0 && j + offset < n) entries.emplace_back(j + offset, j);
    }
  }
  return entries;
}

template <class Scalar>
class FoundPattern {
  using Vector = VectorOf<Scalar>;
  using Sparse = Eigen::SparseMatrix<Scalar>;
  using Context = ErasedContext<Scalar>;

 public:
  Colouring colouring;

  /// Sets `out` to the Jacobian, with the diagonal and the entries that have ever been nonzero.
  /// False if F is not sparse, a difference is not finite, or the solve is halted.
  bool difference(const Context& context, const Point<Scalar>& at, Differences<Scalar>& differences,
                  Sparse& out) {
    if (!looks_sparse(context, at)) return false;
    Sparsity& guess = *context.ledger.sparsities.find(at.x.size());
    bool holds = !guess.entries.empty() || explore(context, at, guess);
    for (int repairs = 0; holds && adopt(context, guess); ++repairs) {
      if (!take_differences(context, at, differences)) return false;
      if (is_confirmed(context, at)) return write(out), true;
      holds = repairs < most_repairs && repair(context, at, guess);
    }
    guess.holds = false;
    return false;
  }

 private:
  static constexpr int most_repairs = 3;
  static constexpr double most_rounds = 16;

  bool explore(const Context& context, const Point<Scalar>& at, Sparsity& guess) {
    ColumnProbe<Scalar> probe(context, at);
    guess.revision = next_revision();
    guess.entries = guess_diagonals(probe);
    return !guess.entries.empty() || GroupTesting(probe).add_entries(guess.entries);
  }

  /// Longer steps than those of the differences also find the entries that are about to appear.
  bool repair(const Context& context, const Point<Scalar>& at, Sparsity& guess) {
    const Space<Scalar>& box = domain_of(context);
    Vector other(at.x.size());
    for (Index j = 0; j < other.size(); ++j) {
      const auto stretch = Scalar(random_.uniform(1, 2) / std::pow(context.ledger.precision, 0.2));
      other[j] = box.hull(j).project(at.x[j] + stretch * (moved_[j] - at.x[j]));
    }
    ColumnProbe<Scalar> probe(context, at, std::move(other));
    guess.revision = next_revision();
    if (!GroupTesting(probe).add_entries(guess.entries)) return false;
    std::ranges::sort(guess.entries);
    guess.entries.erase(std::unique(guess.entries.begin(), guess.entries.end()),
                        guess.entries.end());
    return true;
  }

  /// False if the colours would save too few calls.
  bool adopt(const Context& context, const Sparsity& guess) {
    if (std::exchange(revision_, guess.revision) != guess.revision) {
      std::vector<Eigen::Triplet<Scalar>> entries;
      entries.reserve(guess.entries.size());
      for (const auto& [i, j] : guess.entries) entries.emplace_back(i, j, 0);
      values_.resize(guess.size, guess.size);
      values_.setFromTriplets(entries.begin(), entries.end());
      colouring = colour_columns(view_columns(values_), context.ledger.budget);
    }
    return !colouring.groups.empty() && 3 * std::ssize(colouring.groups) < guess.size;
  }

  bool take_differences(const Context& context, const Point<Scalar>& at,
                        Differences<Scalar>& differences) {
    moved_.resize(at.x.size());
    for (const std::vector<Index>& group : colouring.groups) {
      if (context.halted() || !differences.probe(context, at, group, &values_)) return false;
      differences.share_out(at, group, values_);
      for (const Index j : group) moved_[j] = differences.moved(j);
    }
    return values_.coeffs().allFinite();
  }

  /// One call, which moves every unknown by a random share of its step, confirms the rows that are
  /// linear at that scale. But kinks, curvature and noise fail it too, and it overlooks entries
  /// near the error of differences. So exact tests follow: one, or more the larger the doubt.
  bool is_confirmed(const Context& context, const Point<Scalar>& at) {
    const auto colours = std::ssize(colouring.groups);
    const double doubt = test_all_columns(context, at);
    const Index rounds = doubt <= 1 ? 0 : Index(std::min(most_rounds, 2 + std::log(doubt)));
    const Index first = random_.below(colours);
    for (Index k = 0; k < std::max<Index>(rounds * colours, 1); ++k) {
      if (context.halted() || !test_colour(context, at, colouring.groups[(first + k) % colours]))
        return false;
    }
    return true;
  }

  /// The largest error of a row, over what truncation and rounding explain.
  double test_all_columns(const Context& context, const Point<Scalar>& at) {
    x_ = at.x;
    for (Index j = 0; j < x_.size(); ++j)
      x_[j] += Scalar(random_.uniform(0.1, 0.9)) * (moved_[j] - at.x[j]);
    find_errors(context, at);
    const auto rounding = Scalar(8 * context.ledger.precision);
    const auto truncation = Scalar(32 * std::sqrt(context.ledger.precision));
    x_ = truncation * (moved_ - at.x).cwiseAbs() + rounding * at.x.cwiseAbs();
    f_ = (rounding * at.f.cwiseAbs()).cwiseMax(tiny<Scalar>);
    view_columns(values_).for_each(
        [&](Index i, Index j, Scalar value) { f_[i] += std::abs(value) * x_[j]; });
    return errors_.allFinite() ? double(errors_.cwiseAbs().cwiseQuotient(f_).maxCoeff()) : infinity;
  }

  /// Moves a random half of a group by the same steps as before. Each row then changes just as it
  /// did, or not at all; while an entry that is missing fails every other such test.
  bool test_colour(const Context& context, const Point<Scalar>& at,
                   const std::vector<Index>& group) {
    x_ = at.x;
    for (const Index j : group) x_[j] = random_.below(2) == 0 ? at.x[j] : moved_[j];
    find_errors(context, at);
    return (errors_.array().abs() <= 8 * epsilon<Scalar> * (f_ - at.f).array().abs() + tiny<Scalar>)
        .all();
  }

  /// Of the linear model at `x_`. A long row has only estimates, which its solver corrects.
  void find_errors(const Context& context, const Point<Scalar>& at) {
    context.evaluate(x_, f_.setZero(x_.size()));
    errors_ = f_ - at.f;
    view_columns(values_).for_each(
        [&](Index i, Index j, Scalar value) { errors_[i] -= value * (x_[j] - at.x[j]); });
    for (const Index i : colouring.long_rows) errors_[i] = 0;
  }

  /// False entries would add to the fill, and entries that come and go would each time need a new
  /// ordering.
  void write(Sparse& out) const {
    if (out.rows() != values_.rows()) out.resize(values_.rows(), values_.cols()), out.setIdentity();
    out.coeffs().setZero();
    Sparse nonzero = values_;
    nonzero.prune([](Index /*i*/, Index /*j*/, Scalar value) { return value != 0; });
    out += nonzero;
  }

  Sparse values_;
  std::uint64_t revision_ = 0;
  /// `moved_` has each unknown's value in the call that gave its column.
  Vector moved_, x_, f_, errors_;
  Random random_{3};
};

}  // namespace lqp::detail
