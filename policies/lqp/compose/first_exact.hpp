// One exact method for a `Shortcut` on a box, from several. The first for which
// `takes(problem, is_warm)` holds runs; that call also begins its solve. Each has a `name`,
// `step(problem, point)` and `factorizations()`.
#pragma once

#include <lqp/problem/affine_inequality.hpp>
#include <lqp/problem/report.hpp>
#include <lqp/support/deadline.hpp>

namespace lqp {

template <class... Exacts>
class FirstExact : private Exacts... {
 public:
  /// Of the method that has run last.
  std::string_view name;

  /// `largest` is the most unknowns, and `warm_residual` the residual below which a start is warm.
  FirstExact(Index largest, double warm_residual)
      : largest_(largest), warm_residual_(warm_residual) {}

  bool suits(Index size, Index rows, Index /*entries*/) const {
    return size <= largest_ && rows == 0;
  }
  bool start(const auto& /*problem*/, const auto& /*at*/) {
    ((name = Exacts::name), ...);
    return steps_ = 0, true;
  }
  double warm_residual() const { return warm_residual_; }
  Index factorizations() const { return steps_ > 0 ? factorizations_ : 0; }

  template <class Scalar>
  Step step(const AffineInequality<Scalar>& p, ExactPoint<Scalar>& at,
            const detail::Deadline& /*deadline*/) {
    if (steps_++ == 0) {
      const bool is_warm = at.residual < warm_residual_ && !at.continues;
      chosen_ = 0;
      (void)((Exacts::takes(p, is_warm) || (++chosen_, false)) || ...);
    }
    Step outcome = Step::stalled;
    const auto run = [&]<class Exact>(Exact& exact) {
      outcome = exact.step(p, at);
      name = Exact::name, factorizations_ = exact.factorizations();
    };
    int place = 0;
    ((place++ == chosen_ ? run(static_cast<Exacts&>(*this)) : void()), ...);
    return outcome;
  }

 private:
  Index largest_, factorizations_ = 0;
  double warm_residual_;
  int steps_ = 0, chosen_ = 0;
};

}  // namespace lqp
