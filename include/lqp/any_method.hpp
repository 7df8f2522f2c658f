#pragma once

#include <lqp/iteration/any_stepper.hpp>
#include <lqp/problem/situation.hpp>
#include <lqp/solve.hpp>
#include <lqp/study/claims.hpp>
#include <lqp/support/naming.hpp>
#include <lqp/support/parameter.hpp>
#include <lqp/support/rarely_run.hpp>
#include <vector>

LQP_BEGIN_RARELY_RUN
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
    // Parts that share a name are set together.
    if (std::ranges::find(values, parameter.name, &ParameterValue::name) != values.end()) return;
    values.push_back({parameter.name, double(value), parameter.range, parameter.meaning});
  });
  return values;
}

/// Holds any method, for doubles, under a name; for lists of methods and for choices at run time.
class AnyMethod {
  using Erased = detail::ErasedContext<double>;
  struct Described {
    std::string_view name;
    Range range;
    std::string_view meaning;
    bool whole;
  };
  using Visit = std::function<void(const Described&, double&)>;

 public:
  std::string name;

  template <SolutionMethod MethodType>
  AnyMethod(std::string label, const MethodType& method) : name(std::move(label)) {
    if constexpr (std::is_same_v<MethodType, AnyMethod>) {
      held_ = method.held_;
      given_ = method.given_;
    } else {
      held_ = std::make_shared<Model<MethodType>>(method);
      validate();
      if constexpr (requires(Situation<double> p) {
                      method.uses("", p);
                      MethodType();
                    })
        note_changes_from(Model<MethodType>(MethodType()));
    }
    judge_maker_ = detail::judge_maker_of<double, true>(method);
  }

  /// A copy with one parameter changed.
  AnyMethod with_parameter(std::string_view parameter, double value) const {
    AnyMethod changed = *this;
    set_parameter(changed, parameter, value);
    return changed;
  }
  std::vector<ParameterValue> parameter_values() const { return parameters_of(*this); }
  bool has_parameter(std::string_view parameter) const {
    const std::vector<ParameterValue> values = parameter_values();
    return std::any_of(values.begin(), values.end(),
                       [&](const auto& v) { return v.name == parameter; });
  }
  bool free_of_units() const { return judge_maker_ != nullptr; }
  detail::JudgeMaker<double> judge_maker() const { return judge_maker_; }
  detail::Claims claims() const { return held_->claims(); }
  void append_name_to(std::string& out) const { held_->append_name_to(out); }

  template <class ContextType>
  using Stepper = detail::PointedStepper<ContextType>;
  detail::AnyStepper<Erased> erased_stepper() const;

  /// None if a parameter is given, as the driver must see that it is used.
  detail::AnyShortcut shortcut_on_box() const {
    return given_.empty() ? held_->make_shortcut(false) : nullptr;
  }
  detail::AnyShortcut shortcut_with_rows() const {
    return given_.empty() ? held_->make_shortcut(true) : nullptr;
  }

  /// A parameter that has been set by name must have an effect, or else the solve is refused.
  void note_given(std::string_view parameter) { given_.emplace_back(parameter); }
  bool uses(std::string_view parameter, const Situation<double>& situation) const {
    return held_->uses(parameter, situation);
  }

  /// Used by `for_each_parameter`. Copies share one method, so the non-const form clones it.
  void visit_parameters(const Visit& visit) const { held_->visited(visit); }
  void visit_parameters(const Visit& visit) { held_ = held_->visited(visit); }

 private:
  struct Interface {
    virtual ~Interface() = default;
    virtual detail::AnyStepper<Erased> make_stepper() const = 0;
    virtual detail::AnyShortcut make_shortcut(bool with_rows) const = 0;
    /// A copy of the method, with `visit` applied to each parameter.
    virtual std::shared_ptr<const Interface> visited(const Visit& visit) const = 0;
    virtual void append_name_to(std::string& out) const = 0;
    virtual bool uses(std::string_view parameter, const Situation<double>& situation) const = 0;
    virtual detail::Claims claims() const = 0;
  };

  template <class MethodType>
  struct Model final : Interface {
    explicit Model(const MethodType& given) : method(given) {}
    detail::AnyStepper<Erased> make_stepper() const override {
      if constexpr (requires { typename MethodType::template InspectableStepper<Erased>; }) {
        detail::AnyStepper<Erased> stepper;
        stepper.emplace<typename MethodType::template InspectableStepper<Erased>>(method);
        return stepper;
      } else {
        return detail::AnyStepper<Erased>(method);
      }
    }
    detail::AnyShortcut make_shortcut([[maybe_unused]] bool with_rows) const override {
      // A shortcut points into itself, and so is made in place.
      if constexpr (requires { method.shortcut_with_rows(); }) {
        if (with_rows) return detail::AnyShortcut(new auto(method.shortcut_with_rows()));
      }
      if constexpr (requires { method.shortcut_on_box(); }) {
        if (!with_rows) return detail::AnyShortcut(new auto(method.shortcut_on_box()));
      }
      return nullptr;
    }
    std::shared_ptr<const Interface> visited(const Visit& visit) const override {
      const auto copy = std::make_shared<Model>(method);
      detail::for_each_parameter(copy->method, [&]<class Value>(const auto& p, Value& member) {
        const auto before = double(member);
        double value = before;
        visit({p.name, p.range, p.meaning, p.whole}, value);
        if (value != before) member = static_cast<Value>(value);
      });
      return copy;
    }
    void append_name_to(std::string& out) const override { detail::append_name(out, method); }
    bool uses(std::string_view parameter, const Situation<double>& situation) const override {
      return detail::uses_parameter(method, parameter, situation);
    }
    detail::Claims claims() const override { return detail::claims_of(method); }

    MethodType method;
  };

  class Guarded;

  void validate() const {
    visit_parameters([](const Described& one, double& value) {
      detail::require_in_range(one.name, one.range, value);
    });
  }

  /// A parameter that differs from the type's default counts as given too.
  void note_changes_from(const Interface& usual) {
    // By place, since two parts may have a parameter of one name, with different defaults.
    std::vector<ParameterValue> defaults;
    usual.visited([&](const Described& one, double& value) {
      defaults.push_back({one.name, value, {}, {}});
    });
    std::size_t k = 0;
    held_->visited([&](const Described& one, double& value) {
      if (k < defaults.size() && defaults[k].name == one.name && defaults[k].value != value)
        note_given(one.name);
      ++k;
    });
  }

  std::shared_ptr<const Interface> held_;
  std::vector<std::string> given_;
  detail::JudgeMaker<double> judge_maker_ = nullptr;
};

/// The method's stepper, once it is sure that the method uses each parameter that it was given.
class AnyMethod::Guarded : public detail::AnyStepper<Erased> {
 public:
  explicit Guarded(const AnyMethod& method)
      : AnyStepper(method.held_->make_stepper()), method_(method) {}

  void start(const Erased& context, const Point<double>& point) {
    situation_.survey(context, point);
    for (const std::string& parameter : method_.given_) {
      if (!method_.uses(parameter, situation_)) {
        detail::refuse("the parameter '", parameter, "' of ", method_.name,
                       " has no effect on this problem, as the part that reads it does not run");
      }
    }
    AnyStepper::start(context, point);
  }

 private:
  AnyMethod method_;
  Situation<double> situation_;
};

inline detail::AnyStepper<AnyMethod::Erased> AnyMethod::erased_stepper() const {
  if (given_.empty()) return held_->make_stepper();
  detail::AnyStepper<Erased> stepper;
  stepper.emplace<Guarded>(*this);
  return stepper;
}

}  // namespace lqp
LQP_END_RARELY_RUN
