// A Newton step on x − P[x − λF] where F or P has no matrix of derivatives, by GMRES on differences
// of both. Without restarts it ends within the dimension of the active face, however
// ill-conditioned that is. It only makes x more accurate: its length is too rough to be evidence.
#pragma once

#include <lqp/linalg/gmres.hpp>
#include <lqp/transform/scaling/sizes.hpp>

namespace lqp::detail {

template <class Scalar>
class KrylovCorrection {
  using Vector = VectorOf<Scalar>;

 public:
  void reset() { wasted_ = 0; }

  /// False unless the step at least halves the natural residual. Those that fail may take about a
  /// quarter of the solve's work.
  bool find(Sizes<Scalar>& sizes, const Point<Scalar>& at, Vector& target) {
    const ErasedContext<Scalar>& context = sizes.context();
    if (context.structure().splitting || context.space.communicator() || at.magnitude == 0 ||
        4 * wasted_ > context.ledger.counts.evaluations)
      return false;
    products_taken_ = 0;
    if (take_step(sizes, at, target)) return true;
    wasted_ += products_taken_;
    return false;
  }

 private:
  bool take_step(Sizes<Scalar>& sizes, const Point<Scalar>& at, Vector& target) {
    const ErasedContext<Scalar>& context = sizes.context();
    const Space<Scalar>& space = context.space;
    Linearization<Scalar>& jacobian = linearize(sizes, at);
    const auto lambda = Scalar(sizes.of_x.maxCoeff() / sizes.of_f.maxCoeff());
    aim_ = at.x - lambda * at.f;
    space.project(image_ = aim_, lambda);
    residual_ = image_ - at.x;
    const Scalar before = residual_.norm();
    const Scalar nudge = Scalar(std::sqrt(sizes.accuracy.epsilon)) * aim_.norm();
    const auto apply = [&](const Vector& v, Vector& z, Vector& out) {
      ++products_taken_;
      jacobian.multiply(z = v, work_);
      space.project(work_ = aim_ + nudge * (v - lambda * work_), lambda);
      out = v - (work_ - image_) / nudge;
    };
    // It aims a little below a tight backward error, as far as differences can resolve that.
    const double wanted = sizes.accuracy.tight / sizes.backward_error(at) / 4;
    const Scalar goal =
        before * Scalar(std::clamp(wanted, std::sqrt(sizes.accuracy.epsilon), 0.25));
    const bool has_run_out = gmres_.improve(
        residual_, target.setZero(at.x.size()), most_steps(context),
        [](const Vector& u, const Vector& v) { return u.dot(v); }, apply,
        [&](Scalar left) { return left > goal && !context.halted(); });
    // The next try would run out of steps too.
    if (has_run_out) wasted_ = std::numeric_limits<int>::max();
    if (!target.allFinite()) return false;
    space.project(target += at.x, 0);
    context.evaluate(target, work_.setZero(at.x.size()));
    space.project(work_ = target - lambda * work_, lambda);
    return (work_ - target).norm() < before / 2;
  }

  /// It may take as many calls as the solve has so far, and keeps its basis to a few megabytes.
  static int most_steps(const ErasedContext<Scalar>& context) {
    const Index n = context.space.size();
    return int(std::min({n + 1, context.ledger.counts.evaluations, 1 + 1'000'000 / n}));
  }

  /// The stopping test's differences are as short as the smallest unknowns need, and so too noisy.
  Linearization<Scalar>& linearize(Sizes<Scalar>& sizes, const Point<Scalar>& at) {
    if (sizes.jacobian->has_entries()) return *sizes.jacobian;
    products_.bind(sizes.context());
    products_.search_for_steps(false, &units_.setConstant(at.x.size(), double(at.magnitude)));
    products_.update(at);
    return products_;
  }

  MatrixFree<Scalar> products_;
  Gmres<Scalar> gmres_;
  VectorOf<Double<Scalar>> units_;
  Vector aim_, image_, residual_, work_;
  Index products_taken_ = 0, wasted_ = 0;
};

}  // namespace lqp::detail
