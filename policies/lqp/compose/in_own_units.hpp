// Makes a method's answer independent of the units: it scales a problem that needs it, and refines
// a point whose residual is small while its error is not.
#pragma once

#include <lqp/compose/detail/refined.hpp>
#include <lqp/driver/any_stepper.hpp>
#include <lqp/driver/naming.hpp>
#include <lqp/linear/automatic.hpp>
#include <lqp/transform/automatic_scaling.hpp>

namespace lqp {

template <class Inner, class Linear = linear::Automatic>
struct InOwnUnits {
  Inner method{};
  /// For the Newton corrections.
  Linear linear{};

  /// Where the caller sets no tolerance, the judge then asks for a small error too.
  static constexpr bool free_of_units() { return true; }

  void append_name_to(std::string& out) const { detail::append_name(out, method); }
  template <class Self, class Visit>
  static constexpr void for_each_part(Self& self, Visit visit) {
    visit(self.method);
  }

  template <class ContextType>
  using Parts = detail::Refined<ContextType, detail::AutomaticScaling<ContextType, Inner>, Linear>;

  template <class ContextType>
  class Steps : std::unique_ptr<const InOwnUnits>, public Parts<ContextType> {
    using Copy = std::unique_ptr<const InOwnUnits>;

   public:
    explicit Steps(const InOwnUnits& outer)
        : Copy(std::make_unique<InOwnUnits>(outer)),
          Parts<ContextType>(&Copy::get()->linear, &Copy::get()->method, outer.method) {}
    /// For a sequence that outlives this.
    explicit Steps(const InOwnUnits* outer)
        : Parts<ContextType>(&outer->linear, &outer->method, &outer->method) {}
  };

  template <class ContextType>
  using Stepper = detail::Erasing<ContextType, Steps>;
};

template <class Inner>
InOwnUnits(Inner) -> InOwnUnits<Inner>;
template <class Inner, class Linear>
InOwnUnits(Inner, Linear) -> InOwnUnits<Inner, Linear>;

}  // namespace lqp
