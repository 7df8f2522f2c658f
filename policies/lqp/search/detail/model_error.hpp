#pragma once

#include <lqp/iteration/newton_step.hpp>
#include <lqp/support/random.hpp>

namespace lqp::detail {

/// The error e = F(x + s) − F(x) − Js of the linear model at a trial point, weighed by the Newton
/// matrix A = J + diag(shift). The kinks of a reformulation do not enter it.
template <class Scalar>
class ModelError {
  using Vector = VectorOf<Scalar>;

 public:
  /// False if the direction did not come from such a matrix.
  bool measure(auto& it) {
    if (!it.has_shift()) return false;
    step_ = it.next().x - it.x();
    it.system().multiply(step_, change_);
    error_ = it.next().f - it.point().f - change_;
    return true;
  }

  /// sᵀe/sᵀAs, the share by which the energy is stiffer along the step than its model. NaN unless F
  /// is the gradient of an energy whose model is convex along the step.
  Scalar stiffening(auto& it) {
    if (!is_symmetric(it)) return not_a_number<Scalar>;
    const auto shift = it.shift().array();
    work_ = change_.array() + (shift < infinity_of<Scalar>).select(shift * step_.array(), 0);
    const Scalar curvature = it.space().dot(step_, work_);
    return curvature > 0 ? it.space().dot(step_, error_) / curvature : not_a_number<Scalar>;
  }

  /// ‖A⁻¹e‖/‖s‖, relative to the size of each unknown: how far the error moves the step's end.
  Scalar deviation(auto& it) {
    if (!it.system().solve(error_, work_, rough, rough)) return infinity_of<Scalar>;
    const Vector* units = it.context().structure().units;
    Vector sizes = it.x().cwiseAbs().cwiseMax(it.next().x.cwiseAbs());
    units ? sizes = sizes.cwiseMax(*units) : sizes = sizes.cwiseMax(1);
    return it.space().norm(work_.cwiseQuotient(sizes)) /
           it.space().norm(step_.cwiseQuotient(sizes));
  }

 private:
  static constexpr Scalar rough = Scalar(0.1), tolerated_skew = Scalar(1e-4);

  /// Whether uᵀJs = sᵀJu for a random u.
  bool is_symmetric(auto& it) {
    const Space<Scalar>& space = it.space();
    Random random(1);
    probe_.resize(step_.size());
    for (Index i = 0; i < probe_.size(); ++i)
      probe_[i] = space[i].lower < space[i].upper ? Scalar(random.uniform(-1, 1)) : 0;
    it.system().multiply(probe_, work_);
    return std::abs(space.dot(probe_, change_) - space.dot(step_, work_)) <=
           tolerated_skew * space.norm(change_);
  }

  Vector step_, change_, error_, probe_, work_;
};

}  // namespace lqp::detail
