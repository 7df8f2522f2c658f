// Fischer and Burmeister's function for a model whose start shows the sizes of its unknowns, as a
// benchmark does. Each unknown is scaled by the larger of its start and its value, and each row by
// the sum of its terms, so the steps do not depend on units. Defined unknowns follow the others.
#pragma once

#include <lqp/reformulation/detail/inside.hpp>
#include <lqp/reformulation/fischer_burmeister.hpp>
#include <lqp/transform/definitions.hpp>

namespace lqp::reformulation {

struct Calibrated {
  using Axis = axis::Reformulation;
  static constexpr auto name = "calibrated";

  template <class ContextType>
  class Equations : public detail::Rows<ContextType, Equations<ContextType>> {
    using Scalar = typename ContextType::Scalar;
    using Vector = VectorOf<Scalar>;

   public:
    void start(const Calibrated& /*policy*/, auto& it) { origin_ = it.x(); }

    bool enter(auto& it) {
      definitions_.find(it.context(), it.x(), [&](const Point<Scalar>& at, auto visit) {
        return it.linearize(at) && it.for_each_entry(visit);
      });
      if (!it.space().any(!definitions_.empty())) return false;
      definitions_.apply(it.context(), it.next().x = it.x());
      it.context().evaluate(it.next());
      return it.next().finite() && it.next().x != it.x();
    }

    /// It gives up once an unknown has left its scale far behind, as on the way to a pole.
    bool pose(auto& it) {
      const auto start = origin_.array().abs();
      if (it.space().any((start > 0 && it.x().array().abs() > most_growth * start).any()))
        return false;
      if (!it.is_lagging() && !it.is_perturbed()) measure(it);
      it.error = this->pose_rows(it, it.f());
      return true;
    }

    bool direct(auto& it) {
      it.solved_to = it.forcing(this->accuracy);
      return Equations::Rows::direct(it);
    }

    Dual<Scalar> row(Interval<Scalar> box, Index i, Scalar x, Scalar f) const {
      const Scalar weight = 1 / this->sizes[i];
      return detail::in_box(detail::SmoothedFischer<Scalar>{}, box, x, this->units[i],
                            {weight * f, 0, weight});
    }
    bool is_regularised(Index i) const { return !definitions_.has(i); }

    /// A price that starts off its bound keeps a share of its gap, since F is seldom defined there.
    /// The share vanishes with the merit, so that a bound can still be reached quickly.
    void move(auto& it, Scalar length) {
      const auto& domain = detail::domain_of(it.context());
      const Scalar kept = std::min(Scalar(0.1), it.merit);
      for (Index i = 0; i < it.x().size(); ++i) {
        const Scalar x = it.x()[i], step = length * it.direction[i];
        const Scalar bound = step < 0 ? domain[i].lower : domain[i].upper;
        const Scalar room = std::abs(bound - x) * (origin_[i] == bound ? 1 : 1 - kept);
        it.next().x[i] = detail::onto_box(it.space()[i], x, x + std::clamp(step, -room, room));
      }
      definitions_.apply(it.context(), it.next().x);
    }

   private:
    /// An unknown that starts at zero gets the size at which it would outweigh one of its rows.
    void measure(auto& it) {
      Vector &of_x = this->units, &of_f = this->sizes;
      of_x = it.x().cwiseAbs().cwiseMax(origin_.cwiseAbs());
      const auto add_up_rows = [&] {
        of_f.setZero(of_x.size());
        return it.for_each_entry(
            [&](Index i, Index j, Scalar value) { of_f[i] += std::abs(value) * of_x[j]; });
      };
      if (!add_up_rows()) return it.measure_rows(of_x = (of_x.array() > 0).select(of_x, 1), of_f);
      steepest_.setZero(of_x.size());
      it.for_each_entry([&](Index i, Index j, Scalar value) {
        if (of_f[i] > 0) steepest_[j] = std::max(steepest_[j], std::abs(value) / of_f[i]);
      });
      for (Index j = 0; j < of_x.size(); ++j) {
        if (origin_[j] == 0)
          of_x[j] = std::max(of_x[j], steepest_[j] > 0 ? share_of_row / steepest_[j] : 1);
      }
      add_up_rows();
      of_f = (of_f.array() > 0).select(of_f, 1);
    }

    static constexpr Scalar share_of_row = Scalar(0.5), most_growth = Scalar(1e6);

    Vector origin_, steepest_;
    detail::Definitions<Scalar> definitions_;
  };
};

}  // namespace lqp::reformulation
