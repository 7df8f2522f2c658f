// The dual active-set method of D. Goldfarb and A. Idnani, 1983, for a monotone Mx + q on bounds
// and linear constraints; with the outer steps of D. Arnström, A. Bemporad and D. Axehill, 2022.
#pragma once

#include <lqp/driver/exact_test.hpp>
#include <lqp/problem/report.hpp>
#include <lqp/problem/splitting.hpp>
#include <lqp/stepper/detail/dual_steps.hpp>

namespace lqp::stepper {

struct DualActiveSet {
  static constexpr auto name = "dual-active-set";
  static constexpr bool needs_matrix = true;

  /// As an exact method; see driver/shortcut.hpp.
  template <class Scalar>
  struct Exact : detail::DualSteps<Scalar> {
    static constexpr auto name = DualActiveSet::name;

    /// The most unknowns: of a problem that is dense and regular and has many rows, and of any.
    Index largest_dense, largest;

    Exact(Index dense, Index any) : largest_dense(dense), largest(any) {}

    bool suits(Index size, Index rows, Index entries) const {
      const Index whole = size * (size + rows);
      if (size <= largest) return whole <= 10 * std::max(entries, largest * largest);
      return size <= largest_dense && 10 * rows >= size && 10 * entries > whole;
    }

    bool start(const AffineInequality<Scalar>& p, ExactPoint<Scalar>& at) {
      const Index n = p.size();
      if (n <= largest) return detail::DualSteps<Scalar>::start(p, at);
      if (std::exchange(counted_for_, p.revision) != p.revision) {
        entries_ = p.rows * n - std::count(p.a, p.a + p.rows * n, 0);
        for (Index j = 0; j < n; ++j)
          entries_ += n - std::count(p.matrix.line(j), p.matrix.line(j) + n, 0);
      }
      return suits(n, p.rows, entries_) && detail::DualSteps<Scalar>::start(p, at) &&
             !this->takes_proximal_steps();
    }

   private:
    std::uint64_t counted_for_ = 0;
    Index entries_ = 0;
  };

  template <class ContextType>
  class Stepper;
};

/// Reads M and A from the blocks of a primal-dual form, where each multiplier is a row of its own.
template <class ContextType>
class DualActiveSet::Stepper {
  using Scalar = typename ContextType::Scalar;

 public:
  explicit Stepper(const DualActiveSet& /*method*/) {}

  void start(const ContextType& context, const Point<Scalar>& /*point*/) {
    const Structure<Scalar> f = context.structure();
    if (!f.has_matrix() || !f.affine() || (f.splitting && !f.splitting->has_only_constraints()))
      detail::refuse("the method ", name, " needs F = Mx + q with M as a matrix, on one process, ",
                     "and no terms but linear constraints");
    const Space<Scalar>& space = context.space;
    const Index count = space.size(), n = f.splitting ? f.splitting->primal().size() : count;
    if (n * count > most_entries)
      detail::refuse("the method ", name, " takes at most ", most_entries, " dense entries");
    if (problem_.revision != f.revision) {
      lines_.setZero(n, count);
      f.for_each_entry([&](Index i, Index j, Scalar value) {
        if (j < n) lines_(j, i) += value;
      });
    }
    sides_.resize(count, 2);
    for (Index i = 0; i < count; ++i) {
      const auto [lower, upper] = space[i];
      sides_(i, 0) = i < n ? lower : upper > 0 ? -(*f.q)[i] : -infinity_of<Scalar>;
      sides_(i, 1) = i < n ? upper : lower < 0 ? -(*f.q)[i] : infinity_of<Scalar>;
    }
    problem_ = {
        {lines_.data(), n, n, true}, f.q->data(), lines_.data() + n * n, count - n, sides_.data(),
        sides_.data() + count,       f.revision};
    at_.resize(n, count);
    is_usable_ = steps_.start(problem_, at_);
    counted_ = 0;
    outcome_ = Step::moved;
  }

  Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
    if (!is_usable_) return Step::stalled;
    const Index n = problem_.size(), count = problem_.constraints();
    std::copy_n(current.x.data(), n, at_.values);
    std::copy_n(current.x.data(), count, at_.y);
    detail::ExactTest(problem_, at_).passes();
    outcome_ = steps_.step(problem_, at_, context.ledger.budget.deadline);
    context.ledger.counts.factorizations +=
        steps_.factorizations() - std::exchange(counted_, steps_.factorizations());
    if (outcome_ != Step::moved) return outcome_;
    for (Index i = 0; i < count; ++i) next.x[i] = i < n ? at_.values[i] : at_.y[i];
    context.evaluate(next);
    return next.finite() ? Step::moved : Step::not_finite;
  }

  void report(const ContextType& /*context*/, Report<Scalar>& into) const {
    if (!is_usable_) into.remark = " This method needs a monotone M.";
    if (outcome_ != Step::infeasible) return;
    into.certificate =
        Eigen::Map<const VectorOf<Scalar>>(steps_.certificate(), problem_.constraints());
    into.certificate.head(problem_.size()).setZero();
  }

 private:
  static constexpr Index most_entries = 50'000'000;

  /// The rows of M and then of A, as columns.
  MatrixOf<Scalar> lines_;
  Eigen::Matrix<Scalar, Eigen::Dynamic, 2> sides_;
  AffineInequality<Scalar> problem_;
  ExactPoint<Scalar> at_;
  detail::DualSteps<Scalar> steps_;
  Index counted_ = 0;
  Step outcome_ = Step::moved;
  bool is_usable_ = false;
};

}  // namespace lqp::stepper
