#pragma once

#include <lqp/driver/naming.hpp>
#include <lqp/report.hpp>

namespace lqp::detail {

/// A method for one kind of problem, which `Special::suits(structure, space)` tells; on any other,
/// the method of which it is a special case. The result then names both.
template <class Special, class General>
struct Specialised : Special {
  template <class ContextType>
  class Stepper {
    using Scalar = typename ContextType::Scalar;

   public:
    explicit Stepper(const Specialised& method) : special_(method), general_(General{}) {}

    void start(const ContextType& context, const Point<Scalar>& point) {
      suits_ = Special::suits(context.structure(), context.space);
      suits_ ? special_.start(context, point) : general_.start(context, point);
    }
    Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
      return suits_ ? special_.step(context, current, next) : general_.step(context, current, next);
    }
    void report(const ContextType& context, Report<Scalar>& into) {
      if (suits_) return into.ask(special_, context);
      std::string both = Special::name;
      append_name(both, General{});
      into.used += both;
    }

   private:
    typename Special::template Stepper<ContextType> special_;
    typename General::template Stepper<ContextType> general_;
    bool suits_ = true;
  };
};

}  // namespace lqp::detail
