// The outer steps of the dual active-set method. Each solves a program in the metric H, about a
// centre c: y minimises (y − c)ᵀH(y − c)/2 + F(c)ᵀy on the constraints.
// - If H = M, y is the answer, and further steps refine it.
// - If M is semidefinite, c ← y is the proximal point method.
// - If M is unsymmetric, c ← c + γ(H + M)⁻¹H(y − c) is Douglas and Rachford's.
// These two converge only linearly, so once the working set rests, its equations are solved with M.
#pragma once

#include <lqp/linalg/product.hpp>
#include <lqp/stepper/detail/metric.hpp>
#include <lqp/stepper/detail/working_system.hpp>

namespace lqp::detail {

template <class Scalar>
class DualSteps {
  using Problem = AffineInequality<Scalar>;
  using At = ExactPoint<Scalar>;

 public:
  bool start(const Problem& p, At& at) {
    run_ = {};
    system_.factorizations = 0;
    // After a failure, the factors of the working set may hold anything.
    const bool has_failed =
        std::exchange(has_stalled_, false) || !(at.residual < unbounded<Scalar>);
    if (std::exchange(revision_, p.revision) != p.revision || has_failed) {
      is_usable_ = metric_.assign(p);
      if (is_usable_) set_.reset(p, metric_.factor);
      if (is_usable_ && metric_.shift > 0) prepare_outer_steps(p);
      run_.factorizations = metric_.is_symmetric ? 1 : 2;
    }
    at.scales = metric_.scales_and_inverses();
    set_.begin_solve();
    run_.wait = metric_.is_symmetric ? 3 : 1;
    return is_usable_;
  }

  Step step(const Problem& p, At& at, const Deadline& deadline) {
    const Step outcome = choose_step(p, at, deadline);
    has_stalled_ = outcome == Step::stalled;
    return outcome;
  }

  bool takes_proximal_steps() const { return metric_.is_symmetric && metric_.shift > 0; }
  Index factorizations() const { return run_.factorizations + system_.factorizations; }
  const Scalar* certificate() const { return set_.certificate(); }

 private:
  static constexpr int most_steps = 400;
  /// γ; 2 would be Peaceman and Rachford's method.
  static constexpr Scalar relaxation = Scalar(1.4);

  Step choose_step(const Problem& p, At& at, const Deadline& deadline) {
    const Index changes = set_.changes() - std::exchange(run_.changes, set_.changes());
    const bool has_changed = changes > 0 || (run_.steps > 0 && set_.has_news(at));
    run_.idle = has_changed || at.backward_error < run_.least_error / 2 ? 0 : run_.idle + 1;
    run_.least_error =
        has_changed ? at.backward_error : std::min(run_.least_error, at.backward_error);
    run_.calm = changes > (metric_.is_symmetric ? 0 : 1) || run_.steps == 0 ? 0 : run_.calm + 1;
    if (++run_.steps > most_steps || run_.idle > (metric_.is_symmetric ? 4 : most_steps / 4))
      return Step::stalled;
    if (metric_.shift > 0) return outer_step(p, at, deadline);
    // Where many rows are violated, most of the others will be on the way.
    if (3 * at.violated_count > p.rows) set_.propose_rows(p);
    return set_.correct(p, at, deadline);
  }

  void prepare_outer_steps(const Problem& p) {
    const Index n = p.size();
    h_.resize(n, n), excess_.resize(n, n), work_.resize(n, 4);
    system_.reserve(n);
    resolvent_.reserve(n);
    resolvent_.clear(n);
    const Scalar* const inverse = metric_.scales_and_inverses() + n;
    for (Index j = 0; j < n; ++j) {
      for (Index i = 0; i < n; ++i) {
        excess_(i, j) = (h_(i, j) = metric_.entry(p, i, j)) - p.matrix(i, j);
        resolvent_.row(i)[j] = (h_(i, j) + p.matrix(i, j)) * inverse[i] * inverse[j];
      }
    }
    is_usable_ = metric_.is_symmetric || resolvent_.factor(0);
  }

  static void multiply_add(const MatrixOf<Scalar>& m, const Scalar* x, Scalar* out) {
    add_product(DenseView<Scalar>{m.data(), m.rows(), m.rows(), false}, x, out);
  }

  bool wants_newton(const At& at) const {
    if (run_.follows_newton)
      return run_.idle == 0 && at.backward_error < std::sqrt(epsilon<Scalar>);
    return run_.calm >= run_.wait && run_.tried != set_.changes();
  }

  Step outer_step(const Problem& p, At& at, const Deadline& deadline) {
    const Eigen::Map<const VectorOf<Scalar>> x(at.values, p.size());
    auto centre = work_.col(0), from = work_.col(1), move = work_.col(2), pull = work_.col(3);
    // A proximal step is long, and would overshoot for good if a constraint were still unknown.
    if (run_.steps == 1 || (std::exchange(run_.may_advance, false) && !set_.has_news(at)))
      centre = x;
    if (wants_newton(at)) {
      run_.tried = set_.changes();
      if (system_.correct(p, set_, at)) return run_.follows_newton = true, Step::moved;
    }
    const bool is_trial = std::exchange(run_.follows_newton, false);
    is_trial ? from = x : from = centre;
    move = x - from;
    multiply_add(excess_, move.data(), at.gradient);
    if (const Step outcome = set_.correct(p, at, deadline, move.data()); outcome != Step::moved)
      return outcome;
    move -= from;
    multiply_add(h_, move.data(), pull.setZero().data());
    // ‖y − c‖ in H falls from step to step. Newton's point becomes the centre only if it does
    // there.
    const Scalar length = move.dot(pull);
    if (is_trial && !(length < run_.least_length)) return ++run_.wait, run_.calm = 0, Step::moved;
    run_.least_length = length;
    if (metric_.is_symmetric) return centre = from, run_.may_advance = true, Step::moved;
    pull.array() /= metric_.scales().array();
    resolvent_.solve_in_place(pull.data());
    centre = from + relaxation * pull.cwiseQuotient(metric_.scales());
    return Step::moved;
  }

  struct Run {
    /// Steps so far; since the working set last changed much; since it changed at all or the error
    /// halved; and how many calm ones come before Newton's step.
    int steps = 0, calm = 0, idle = 0, wait = 0;
    /// The working set's count of changes: at the last step, and at the last of Newton's.
    Index changes = -1, tried = -1, factorizations = 0;
    Scalar least_error = unbounded<Scalar>, least_length = unbounded<Scalar>;
    bool follows_newton = false, may_advance = false;
  };

  Metric<Scalar> metric_;
  LeastDistance<Scalar> set_;
  WorkingSystem<Scalar> system_;
  /// H, H − M, and the factors of H + M in the metric's scales.
  MatrixOf<Scalar> h_, excess_;
  PaddedLu<Scalar> resolvent_;
  Eigen::Matrix<Scalar, Eigen::Dynamic, 4> work_;
  Run run_;
  std::uint64_t revision_ = 0;
  bool is_usable_ = false, has_stalled_ = false;
};

}  // namespace lqp::detail
