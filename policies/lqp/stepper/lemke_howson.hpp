// Lemke and Howson's method for a game of two players: M = [0 A; B 0] in some order, with A and B
// positive and q negative. Lemke's own method ends on a ray there at once.
#pragma once

#include <lqp/problem/affine_inequality.hpp>
#include <lqp/problem/context.hpp>
#include <lqp/stepper/detail/tableau.hpp>

namespace lqp::stepper {

struct LemkeHowson {
  static constexpr auto name = "lemke-howson";
  static constexpr bool needs_matrix = true;

  template <class Scalar>
  static bool suits(const Structure<Scalar>& f) {
    if (!f.has_matrix() || !f.affine() || f.q->size() > 4000 || !(f.q->array() < 0).all())
      return false;
    // A cheap first test, since this runs in every solve: a game's matrix has M₀₀ = 0.
    if (f.q->size() == 0 || (f.dense ? (*f.dense)(0, 0) : f.sparse->diagonal(0)) != 0) return false;
    std::vector<bool> is_second(f.q->size());
    f.for_each_entry([&](Index i, Index j, Scalar value) {
      if (j == 0 && value > 0) is_second[i] = true;
    });
    return has_two_players(
        f.q->size(), [&](auto visit) { f.for_each_entry(visit); },
        [&](Index i) -> bool { return is_second[i]; });
  }

  template <class Scalar>
  static bool suits(const Structure<Scalar>& f, const Space<Scalar>& space) {
    return space.plain() && suits(f);
  }

  template <class ContextType>
  class Stepper {
    using Scalar = typename ContextType::Scalar;

   public:
    explicit Stepper(const LemkeHowson& /*method*/) {}

    void start(const ContextType& context, const Point<Scalar>& /*point*/) {
      if (!suits(context.structure()))
        detail::refuse(
            "lemke-howson needs M = [0 A; B 0] as a matrix, with A and B positive and q negative");
      tries_ = 0;
    }

    Step step(const ContextType& context, const Point<Scalar>& /*current*/, Point<Scalar>& next) {
      const Structure<Scalar> m = context.structure();
      const Index n = context.space.size();
      while (context.space.plain() && tries_ < 10 * n && !context.halted()) {
        const auto entries = [&](auto visit) { m.for_each_entry(visit); };
        if (!follow_path(tableau_, entries, m.q->data(), n, tries_++, next.x.data())) continue;
        context.evaluate(next);
        return next.finite() ? Step::moved : Step::not_finite;
      }
      return Step::stalled;
    }

   private:
    detail::Tableau<Scalar> tableau_;
    Index tries_ = 0;
  };

  /// The same in a `FirstExact`.
  template <class Scalar>
  class Exact {
   public:
    static constexpr auto name = LemkeHowson::name;

    bool takes(const AffineInequality<Scalar>& p, bool /*is_warm*/) {
      tries_ = 0;
      return p.matrix(0, 0) == 0 &&
             std::all_of(p.q, p.q + p.size(), [](Scalar q) { return q < 0; }) && p.is_plain() &&
             has_two_players(
                 p.size(), [&](auto visit) { p.matrix.for_each(visit); },
                 [&](Index i) { return p.matrix(i, 0) > 0; });
    }
    static Index factorizations() { return 0; }

    Step step(const AffineInequality<Scalar>& p, ExactPoint<Scalar>& at) {
      const auto entries = [&](auto visit) { p.matrix.for_each(visit); };
      while (tries_ < p.size()) {
        if (follow_path(tableau_, entries, p.q, p.size(), tries_++, at.values)) return Step::moved;
      }
      return Step::stalled;
    }

   private:
    detail::Tableau<Scalar> tableau_;
    Index tries_ = 0;
  };

 private:
  static bool has_two_players(Index n, auto for_each_entry, auto is_second) {
    Index seconds = 0, positive = 0;
    for (Index i = 0; i < n; ++i) seconds += is_second(i);
    bool fits = seconds > 0;
    for_each_entry([&](Index i, Index j, auto value) {
      fits &= is_second(i) == is_second(j) ? value == 0 : value >= 0;
      positive += value > 0;
    });
    return fits && positive > seconds * (n - seconds);
  }

  /// Sets x if the path ends in time. The tries drop each label in turn, with a growing limit on
  /// the pivots, since most paths are short but a few are very long.
  template <class Scalar>
  static bool follow_path(detail::Tableau<Scalar>& tableau, auto for_each_entry, const Scalar* q,
                          Index n, Index tries, Scalar* x) {
    using Outcome = typename detail::Tableau<Scalar>::Outcome;
    tableau.reset(n);
    for (Index i = 0; i < n; ++i) tableau.value(i) = q[i];
    for_each_entry([&](Index i, Index j, Scalar value) { tableau.entry(i, j) += value; });
    Outcome outcome = tableau.drop_label(tries % n);
    for (Index k = 0; k < 20 + 2 * tries && outcome == Outcome::pivoted; ++k)
      outcome = tableau.pivot();
    if (outcome != Outcome::done) return false;
    for (Index i = 0; i < n; ++i) x[i] = std::max(tableau.z(i), Scalar(0));
    return true;
  }
};

}  // namespace lqp::stepper
