// The problem as the equations φ(xᵢ, Fᵢ) = 0. An NCP function φ(a, b) is zero just where a ≥ 0,
// b ≥ 0 and ab = 0.
#pragma once

#include <lqp/reformulation/detail/active_set_changes.hpp>
#include <lqp/reformulation/detail/outside_iterate.hpp>
#include <lqp/reformulation/detail/rows.hpp>

namespace lqp::reformulation {

/// The base of a policy whose `operator()(a, b)` is such a function, and returns a `Dual`. If it
/// sets `leaves_box`, the iterates for an affine F are not projected. If it sets `has_active_set`,
/// fewer changes of that set count as progress.
template <class Phi>
struct Semismooth {
  using Axis = axis::Reformulation;

  template <class ContextType>
  class Equations : public detail::Rows<ContextType, Equations<ContextType>> {
    using Scalar = typename ContextType::Scalar;

   public:
    void start(const Phi& phi, auto& it) {
      phi_ = phi;
      this->sizes = this->units.setOnes(it.x().size());
      is_affine_ = it.context().structure().affine();
      leaves_box_ = is_affine_ && requires { requires Phi::leaves_box; };
      outside_.clear();
      changes_.reset();
      if constexpr (requires { phi.least_weight; })
        this->least_weight = Scalar(phi.least_weight) * epsilon_of<Scalar>;
      weighs_ = !is_affine_ && !it.context().structure().units;
    }

    bool pose(auto& it) {
      // φ compares x with F, so an unscaled nonlinear F is divided by its Jacobian's row sizes.
      if (weighs_ && !it.is_lagging() && !it.is_perturbed())
        it.measure_rows(this->units, this->sizes);
      outside_.restore(it, it.x(), it.f()) ? this->pose_rows(it, outside_.x, outside_.f)
                                           : this->pose_rows(it, it.f());
      if constexpr (requires { requires Phi::has_active_set; })
        it.has_progressed = changes_.are_fewest(it, [this](Index i) { return this->is_active(i); });
      it.error = it.is_perturbed() ? infinity_of<Scalar> : it.merit;
      this->accuracy = is_affine_ ? Scalar(1e-8) : std::clamp(it.merit, Scalar(1e-6), Scalar(1e-3));
      return true;
    }

    bool direct(auto& it) {
      it.solved_to = it.forcing(this->accuracy);
      return Equations::Rows::direct(it);
    }

    void move(auto& it, Scalar length) {
      if (leaves_box_) return outside_.move(it, length);
      Equations::Rows::move(it, length);
    }

    Scalar merit(auto& it, const VectorOf<Scalar>& f) {
      return outside_.restore(it, it.next().x, f) ? this->merit_at(it, outside_.x, outside_.f)
                                                  : this->merit_at(it, it.next().x, f);
    }

    Dual<Scalar> row(Interval<Scalar> box, Index i, Scalar x, Scalar f) const {
      const Scalar weight = is_affine_ ? 1 : 1 / this->sizes[i];
      return detail::in_box(phi_, box, x, Scalar(1), {weight * f, 0, weight});
    }

   private:
    Phi phi_;
    detail::OutsideIterate<Scalar> outside_;
    detail::ActiveSetChanges changes_;
    bool is_affine_ = false, weighs_ = false, leaves_box_ = false;
  };
};

}  // namespace lqp::reformulation
