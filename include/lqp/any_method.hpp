#pragma once

#include <lqp/detail/any_stepper.hpp>
#include <lqp/detail/naming.hpp>
#include <lqp/parameter.hpp>
#include <lqp/solve.hpp>
#include <vector>

namespace lqp {

struct ParameterValue {
  std::string_view name;
  double value;
  Range range;
  std::string_view meaning;
};

/// The parameters of a method or a policy.
template <class Owner>
std::vector<ParameterValue> parameters_of(const Owner& owner) {
  std::vector<ParameterValue> values;
  detail::for_each_parameter(owner, [&](const auto& parameter, auto value) {
    values.push_back({parameter.name, double(value), parameter.range, parameter.meaning});
  });
  return values;
}

/// Holds any method, for doubles, under a name; for lists of methods and for choices at run time.
class AnyMethod {
  using Erased = detail::ErasedContext<double>;

 public:
  std::string name;

  template <SolutionMethod MethodType>
  AnyMethod(std::string label, const MethodType& method) : name(std::move(label)) {
    if constexpr (std::is_same_v<MethodType, AnyMethod>) {
      held_ = method.held_;
    } else {
      detail::validate(method);
      held_ = std::make_shared<Model<MethodType>>(method);
    }
  }

  /// A copy with one parameter changed.
  AnyMethod with_parameter(std::string_view parameter, double value) const {
    AnyMethod changed = *this;
    changed.held_ = held_->with_parameter(parameter, value);
    return changed;
  }
  std::vector<ParameterValue> parameter_values() const { return held_->parameter_values(); }
  bool has_parameter(std::string_view parameter) const {
    const std::vector<ParameterValue> values = parameter_values();
    return std::any_of(values.begin(), values.end(),
                       [&](const auto& v) { return v.name == parameter; });
  }
  void append_name_to(std::string& out) const { held_->append_name_to(out); }

  template <class ContextType>
  class Steps {
   public:
    explicit Steps(const AnyMethod& method) : stepper_(method.held_->make_stepper()) {}
    void start(const ContextType& context, const Point<double>& point) {
      stepper_->start(context, point);
    }
    Step step(const ContextType& context, const Point<double>& current, Point<double>& next) {
      return stepper_->step(context, current, next);
    }

   private:
    std::unique_ptr<detail::AnyStepper<ContextType>> stepper_;
  };
  template <class ContextType>
  using Stepper = detail::Erasing<ContextType, Steps, Erased>;

 private:
  struct Interface {
    virtual ~Interface() = default;
    virtual std::unique_ptr<detail::AnyStepper<Erased>> make_stepper() const = 0;
    virtual std::shared_ptr<const Interface> with_parameter(std::string_view, double) const = 0;
    virtual std::vector<ParameterValue> parameter_values() const = 0;
    virtual void append_name_to(std::string& out) const = 0;
  };

  template <class MethodType>
  struct Model final : Interface {
    static constexpr bool wraps_any = requires(MethodType m) { m.method.parameter_values(); };

    explicit Model(const MethodType& given) : method(given) {}
    std::unique_ptr<detail::AnyStepper<Erased>> make_stepper() const override {
      return std::make_unique<detail::StepperOf<Erased, MethodType>>(method);
    }
    std::shared_ptr<const Interface> with_parameter(std::string_view parameter,
                                                    double value) const override {
      const auto changed = std::make_shared<Model>(method);
      if constexpr (wraps_any) {
        changed->method.method = method.method.with_parameter(parameter, value);
      } else {
        set_parameter(changed->method, parameter, value);
      }
      return changed;
    }
    std::vector<ParameterValue> parameter_values() const override {
      if constexpr (wraps_any) return method.method.parameter_values();
      return parameters_of(method);
    }
    void append_name_to(std::string& out) const override { detail::append_name(out, method); }

    MethodType method;
  };

  std::shared_ptr<const Interface> held_;
};

}  // namespace lqp
