// Runs any method on G(y) = S·F(S·y), with a diagonal S from Ruiz's equilibration of the Jacobian.
// The same S on both sides keeps F monotone. Its entries are powers of two, so points and values
// map back exactly, and the driver goes on measuring the user's own residual.
#pragma once

#include <lqp/detail/naming.hpp>
#include <lqp/linear/scaled_function.hpp>

namespace lqp {

template <class Inner>
struct Scaled {
  Inner method{};

  void append_name_to(std::string& out) const {
    detail::append_name(out, method);
    out += "/ruiz";
  }
  static constexpr bool has_parts = true;
  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.method);
  }

  template <class ContextType>
  class Steps {
    using Scalar = typename ContextType::Scalar;

   public:
    explicit Steps(const Scaled& scaled) : inner_(scaled.method) {}

    void start(const ContextType& context, const Point<Scalar>& point) {
      scaled_.equilibrate(context, point);
      const VectorOf<Scalar>& s = scaled_.scale();
      const auto bounds = [&](Index i) {
        return Interval<Scalar>{context.space[i].lower / s[i], context.space[i].upper / s[i]};
      };
      space_.assign(s.size(), bounds, context.space.team());
      function_ = ContextType::Function::to(scaled_);
      const ContextType inner{space_, function_, context.ledger};
      current_.x = point.x.cwiseQuotient(s);
      current_.f = point.f.cwiseProduct(s);
      inner.measure(current_);
      current_.fresh = point.fresh;
      next_.resize(s.size());
      inner_.start(inner, current_);
    }

    Step step(const ContextType& context, const Point<Scalar>& /*current*/, Point<Scalar>& next) {
      next_.fresh = false;
      const Step outcome = inner_.step({space_, function_, context.ledger}, current_, next_);
      if (outcome != Step::moved) return outcome;
      current_.swap(next_);
      next.x = current_.x.cwiseProduct(scaled_.scale());
      next.f = current_.f.cwiseQuotient(scaled_.scale());
      context.measure(next);
      next.fresh = current_.fresh;
      return Step::moved;
    }

   private:
    typename Inner::template Stepper<ContextType> inner_;
    detail::ScaledFunction<ContextType> scaled_;
    typename ContextType::Function function_;
    Space<Scalar> space_;
    Point<Scalar> current_, next_;
  };

  template <class ContextType>
  using Stepper = detail::Erasing<ContextType, Steps>;
};

template <class Inner>
Scaled(Inner) -> Scaled<Inner>;

}  // namespace lqp
