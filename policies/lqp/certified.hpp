// Runs a method, and if it stalls looks for a Farkas certificate that there is no solution.
#pragma once

#include <lqp/certificate_search.hpp>

namespace lqp {

template <class Inner, class Linear = linear::Automatic>
struct Certified {
  Inner method{};
  Linear linear{};

  void append_name_to(std::string& out) const { detail::append_name(out, method); }
  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.method);
  }

  template <class ContextType>
  class Stepper : stepper::CertificateWith<Linear>::template Stepper<ContextType> {
    using Search = typename stepper::CertificateWith<Linear>::template Stepper<ContextType>;
    using Scalar = typename ContextType::Scalar;

   public:
    explicit Stepper(const Certified& outer)
        : Search(stepper::CertificateWith<Linear>{outer.linear}), inner_(outer.method) {}

    void start(const ContextType& context, const Point<Scalar>& point) {
      Search::start(context, point);
      inner_.start(context, point);
    }
    Step step(const ContextType& context, const Point<Scalar>& current, Point<Scalar>& next) {
      const Step outcome = inner_.step(context, current, next);
      if (outcome == Step::moved || context.halted()) return outcome;
      return Search::step(context, current, next);
    }
    void report(const ContextType& context, Report<Scalar>& into) {
      into.ask(inner_, context);
      Search::report(context, into);
    }

   private:
    detail::AnyStepper<ContextType> inner_;
  };
};

template <class... Parts>
Certified(Parts...) -> Certified<Parts...>;

}  // namespace lqp
