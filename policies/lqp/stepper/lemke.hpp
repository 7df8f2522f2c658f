// Lemke's complementary pivoting, with lexicographic ties. It ignores the start, but a reused
// solver may go on from its last basis.
#pragma once

#include <lqp/problem/affine_inequality.hpp>
#include <lqp/problem/context.hpp>
#include <lqp/stepper/detail/box_tableau.hpp>
#include <lqp/support/parameter.hpp>

namespace lqp::stepper {

struct Lemke {
  static constexpr auto name = "lemke";
  static constexpr bool needs_matrix = true;

  int pivots = 1;
  int keep_basis = 0;
  double pivots_per_row = 0;

  static constexpr auto parameters() {
    return describe(
        Parameter{"pivots", &Lemke::pivots, Range::from(1), "pivots that count as one iteration"},
        Parameter{"keep_basis", &Lemke::keep_basis, Range::closed(0, 1),
                  "1 lets a reused solver go on from its last basis"},
        Parameter{"pivots_per_row", &Lemke::pivots_per_row, Range::from(0),
                  "pivots for each unknown after which it stops; 0 for no limit"});
  }

  template <class ContextType>
  class Stepper;
  template <class Scalar>
  class Exact;
};

template <class ContextType>
class Lemke::Stepper {
  using Scalar = typename ContextType::Scalar;
  using Outcome = typename detail::Tableau<Scalar>::Outcome;

 public:
  explicit Stepper(const Lemke& method) : method_(method) {}

  void start(const ContextType& context, const Point<Scalar>& /*point*/) {
    const auto m = context.structure();
    if (!m.has_matrix() || !m.affine())
      detail::refuse("Lemke's method needs F = Mx + q with M as a matrix, on one process");
    if (context.space.size() > largest)
      detail::refuse("Lemke's dense tableau takes at most ", largest, " unknowns");
    const bool is_same =
        std::exchange(revision_, m.revision) == m.revision && method_.keep_basis != 0;
    restarted_ =
        tableau_.start(entries_of(m), m.q->data(), context.space, context.space.plain(), is_same);
  }

  Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    if (std::exchange(restarted_, false)) {
      tableau_.pivot_from_last_basis();
      if (tableau_.outcome() == Outcome::done && read_point(context, next) == Step::moved) {
        // A reused tableau has accumulated rounding error.
        tableau_.refine(next.f.data());
        if (read_point(context, next) == Step::moved && next.residual <= context.aim(current))
          return Step::moved;
      }
      const auto m = context.structure();
      tableau_.load(entries_of(m), m.q->data(), context.space);
    }
    const double most = method_.pivots_per_row * double(next.x.size());
    if (tableau_.outcome() != Outcome::pivoted ||
        (most > 0 && double(tableau_.pivot_count()) > most))
      return Step::stalled;
    tableau_.pivot(method_.pivots);
    return tableau_.outcome() == Outcome::ray ? Step::stalled : read_point(context, next);
  }

 private:
  static constexpr Index largest = 10'000;

  static auto entries_of(const Structure<Scalar>& m) {
    return [&m](auto visit) { m.for_each_entry(visit); };
  }

  Step read_point(const ContextType& context, Point<Scalar>& next) {
    tableau_.read_point(context.space, next.x.data());
    context.evaluate(next);
    return next.finite() ? Step::moved : Step::not_finite;
  }

  Lemke method_;
  bool restarted_ = false;
  std::uint64_t revision_ = 0;
  detail::BoxTableau<Scalar> tableau_;
};

/// The same in a `FirstExact`. Its steps pivot and refine from the last basis, and then from the
/// first.
template <class Scalar>
class Lemke::Exact {
  using Problem = AffineInequality<Scalar>;
  using Outcome = typename detail::Tableau<Scalar>::Outcome;

 public:
  static constexpr auto name = Lemke::name;

  bool takes(const Problem& /*p*/, bool /*is_warm*/) { return steps_ = 0, true; }
  static Index factorizations() { return 0; }

  Step step(const Problem& p, ExactPoint<Scalar>& at) {
    const auto entries = [&p](auto visit) { p.matrix.for_each(visit); };
    if (++steps_ == 1) {
      is_warm_ = tableau_.start(entries, p.q, p, p.is_plain(),
                                std::exchange(revision_, p.revision) == p.revision);
      is_warm_ ? tableau_.pivot_from_last_basis() : tableau_.pivot(most_pivots);
    } else if (steps_ == 2) {
      tableau_.refine(at.f);
    }
    if (steps_ > 2 || tableau_.outcome() != Outcome::done) {
      if (!std::exchange(is_warm_, false)) return Step::stalled;
      steps_ = 1;
      tableau_.load(entries, p.q, p);
      tableau_.pivot(most_pivots);
    }
    tableau_.read_point(p, at.values);
    return tableau_.outcome() == Outcome::done ? Step::moved : Step::stalled;
  }

 private:
  /// A longer path is left to the driver, which can stop it.
  static constexpr Index most_pivots = 500;

  int steps_ = 0;
  bool is_warm_ = false;
  std::uint64_t revision_ = 0;
  detail::BoxTableau<Scalar> tableau_;
};

}  // namespace lqp::stepper
