#include "runtime/methods.hpp"

#include <lqp/registry.hpp>
#include <optional>

#include "runtime/flexible.hpp"
#include "runtime/splitting.hpp"

namespace lqp::runtime {
namespace {

constexpr std::string_view scaling = "scaling", extrapolation = "extrapolation",
                           linear_axis = axis::Linear::name;

/// The policy last chosen for this axis, or `otherwise`.
std::string choice_on(const MethodChoice& choice, std::string_view axis, std::string otherwise) {
  for (const auto& [name, policy] : choice.policies) {
    if (name == axis) otherwise = policy;
  }
  return otherwise;
}

/// Sets each linear solver in `owner` by name, and returns whether there is any.
template <class Owner>
bool choose_linear(Owner& owner, const std::string& name) {
  bool found = std::is_same_v<Owner, AnyLinear>;
  if constexpr (std::is_same_v<Owner, AnyLinear>) {
    owner.choose(name);
  } else if constexpr (detail::HasParts<Owner>) {
    Owner::for_each_part(owner, [&](auto& part) { found |= choose_linear(part, name); });
  } else if constexpr (requires { owner.linear; }) {
    found = choose_linear(owner.linear, name);
  }
  return found;
}

template <class MethodType>
MethodType with_linear(MethodType method, const MethodChoice& choice) {
  const std::string name = choice_on(choice, linear_axis, "");
  if (!name.empty() && !choose_linear(method, name))
    detail::refuse("the method ", choice.name, " solves no linear system");
  return method;
}

bool is_newton_axis(std::string_view axis) {
  return axis == axis::Reformulation::name || axis == axis::Search::name;
}

/// Refuses a choice on an axis that `Flexible` lacks.
template <class... Flexible>
void require_axes(const MethodChoice& choice) {
  for (const auto& change : choice.policies) {
    const std::string& axis = change.first;
    bool has = axis == scaling || axis == extrapolation || axis == linear_axis;
    [[maybe_unused]] const auto look = [&]<class Slot>(const Slot& /*slot*/) {
      has |= Slot::Axis::name == axis;
    };
    ([&](const Flexible& method) { Flexible::for_each_part(method, look); }({}), ...);
    if (!has) detail::refuse("the method ", choice.name, " has no ", axis, " to replace");
  }
}

template <class Flexible>
AnyMethod with_choices(Flexible method, const MethodChoice& choice) {
  require_axes<Flexible>(choice);
  Flexible::for_each_part(method, [&]<class Slot>(Slot& slot) {
    if (const std::string name = choice_on(choice, Slot::Axis::name, ""); !name.empty())
      slot.choose(name);
  });
  return erase(choice.name, with_linear(method, choice));
}

template <class... Policies>
AnyMethod configure(const Method<Policies...>& alias, const MethodChoice& choice) {
  FlexibleMethod method;
  FlexibleMethod::for_each_part(method, [&]<class Slot>(Slot& slot) {
    alias.for_each_part(alias, [&]<class Part>(const Part& /*part*/) {
      if constexpr (std::is_same_v<typename Part::Axis, typename Slot::Axis>)
        slot.assign(typename Opened<Part>::type{});
    });
  });
  return with_choices(method, choice);
}

/// The Newton method inside a named one, whose policies can be replaced.
template <class... Parts>
auto core_of(const NewtonMethodOf<Parts...>& method) {
  return method;
}
template <class... Parts>
auto core_of(const Restarted<Parts...>& method) {
  return method.method;
}
auto core_of(const stepper::Newton& method) { return core_of(std::get<0>(method.cases).method); }

template <class MethodType>
AnyMethod configure(const MethodType& alias, const MethodChoice& choice) {
  if constexpr (requires { core_of(alias); }) {
    if (std::ranges::any_of(choice.policies,
                            [](const auto& c) { return is_newton_axis(c.first); })) {
      const auto core = core_of(alias);
      FlexibleNewton method = core.replacing(AnyReformulation{}, AnySearch{}, AnyLinear{});
      method.reformulation.assign(core.reformulation);
      method.search.assign(core.search);
      return with_choices(method, choice);
    }
  }
  require_axes(choice);
  if constexpr (requires { core_of(alias); }) {
    return {choice.name, with_linear(detail::With<MethodType, AnyLinear>{}, choice)};
  } else {
    return {choice.name, with_linear(typename Opened<MethodType>::type{}, choice)};
  }
}

AnyMethod wrap(AnyMethod method, const MethodChoice& choice, const std::string& usual_scaling) {
  const std::string rule = choice_on(choice, extrapolation, "none");
  if (rule == Inertia::name) {
    method = AnyMethod(choice.name, Inertial<AnyMethod>{method});
  } else if (rule == Anchoring::name) {
    method = AnyMethod(choice.name, Halpern<AnyMethod>{method});
  } else if (rule != "none") {
    detail::refuse("there is no extrapolation '", rule, "'; there are none, inertia, halpern");
  }
  const std::string scale = choice_on(choice, scaling, usual_scaling);
  if (scale != "none" && scale != "ruiz")
    detail::refuse("there is no scaling '", scale, "'; there are none, ruiz");
  return scale == "ruiz" ? AnyMethod(choice.name, Scaled{method}) : method;
}

/// For an alias that is `Scaled`, the scaling defaults to "ruiz".
template <class Inner>
AnyMethod build(const Scaled<Inner>& alias, const MethodChoice& choice) {
  return wrap(configure(alias.method, choice), choice, "ruiz");
}
template <class MethodType>
AnyMethod build(const MethodType& alias, const MethodChoice& choice) {
  const AnyMethod method = wrap(configure(alias, choice), choice, "none");
  // Newton corrections must be taken on the original problem, so `Polished` wraps the scaling.
  return detail::is_free_of_units(alias) && !method.free_of_units()
             ? AnyMethod(choice.name, Polished{method})
             : method;
}

template <class Inner>
AnyMethod build(const Polished<Inner>& alias, const MethodChoice& choice) {
  return {choice.name, Polished{build(alias.method, choice)}};
}

/// `methods::Auto`, reusing the instantiation whose linear solver is chosen at run time.
struct UsualAuto : methods::Auto {
  template <class ContextType>
  using Stepper = methods::AutoWith<AnyLinear>::Inlined<ContextType>;
};

}  // namespace

AnyMethod make_method(const MethodChoice& choice) {
  const std::vector<std::string> axes = list_axes();
  for (const auto& [axis, policy] : choice.policies) {
    if (std::find(axes.begin(), axes.end(), axis) == axes.end())
      detail::refuse("there is no axis '", axis, "' for the policy '", policy, "'");
    if (policy.empty()) detail::refuse("there is no ", axis, " without a name");
  }
  std::optional<AnyMethod> method = make_splitting_method(choice.name);
  if (method) {
    require_axes(choice);
    method = wrap(with_linear(*method, choice), choice, "none");
  }
  boost::hana::for_each(registry::named_methods, [&]<class Named>(const Named& named) {
    if (named.name == choice.name) method = build(typename Named::Type{}, choice);
  });
  if (!method) {
    std::string known;
    for (const Entry& entry : list_methods()) known += (known.empty() ? "" : ", ") + entry.name;
    detail::refuse("there is no method '", choice.name, "'; there are ", known);
  }
  for (const auto& [name, value] : choice.parameters) set_parameter(*method, name, value);
  return *method;
}

std::string method_meant_by(const MethodChoice& changes) {
  const bool only_linear =
      std::all_of(changes.policies.begin(), changes.policies.end(),
                  [](const auto& change) { return change.first == linear_axis; });
  if (std::ranges::any_of(changes.policies, [](const auto& c) { return is_newton_axis(c.first); }))
    return "newton";
  return only_linear && changes.parameters.empty() ? "auto" : "bnouhachem2012";
}

Result solve(const Problem<AnyFunction>& problem, const Vector& start, const AnyMethod& method,
             const Options& options, detail::Communicator* communicator) {
  if (!communicator) return lqp::solve(problem, start, method, options);
  Result result;
  detail::Driver<double, const AnyFunction, AnyMethod>(problem.function, method, communicator)
      .run(problem.domain(), start, options, result);
  return result;
}

std::vector<Entry> list_methods() {
  std::vector<Entry> entries;
  const auto add = [&]<class Named>(const Named& named) {
    entries.push_back({std::string(named.name), std::string(named.summary),
                       parameters_of(typename Named::Type{})});
  };
  boost::hana::for_each(registry::named_methods, add);
  boost::hana::for_each(registry::splitting_methods, add);
  return entries;
}

std::vector<Entry> list_policies() {
  std::vector<Entry> entries;
  const FlexibleMethod method;
  const auto add = [&]<class... Ps>(const OneOf<Ps...>& /*slot*/) {
    (entries.push_back({Ps::name, std::string(Ps::Axis::name), parameters_of(Ps{})}), ...);
  };
  FlexibleMethod::for_each_part(method, add);
  const FlexibleNewton newton;
  FlexibleNewton::for_each_part(newton, add);
  entries.push_back({"ruiz", std::string(scaling), {}});
  entries.push_back({Inertia::name, std::string(extrapolation), parameters_of(Inertia{})});
  entries.push_back({Anchoring::name, std::string(extrapolation), parameters_of(Anchoring{})});
  return entries;
}

std::vector<std::string> list_axes() {
  std::vector<std::string> axes;
  const FlexibleMethod method;
  FlexibleMethod::for_each_part(
      method, [&]<class Slot>(const Slot& /*slot*/) { axes.emplace_back(Slot::Axis::name); });
  for (const std::string_view axis :
       {axis::Reformulation::name, axis::Search::name, linear_axis, scaling, extrapolation})
    axes.emplace_back(axis);
  return axes;
}

}  // namespace lqp::runtime

lqp::detail::AnyStepper<lqp::detail::ErasedContext<double>> lqp::detail::compiled_auto(
    const methods::Thresholds& thresholds, int skip_stage) {
  return AnyStepper<ErasedContext<double>>(runtime::UsualAuto{{{}, thresholds, skip_stage}});
}

lqp::Result lqp::detail::compiled_solve(const FunctionRef<double>& function, const Domain<>& domain,
                                        ConstVectorRef start, const Options& options) {
  Result result;
  using Function = const FunctionRef<double>;
  if (!BoxShortcut<double, Function, methods::Auto>({}).solve(function, domain, start, options,
                                                              result))
    Driver<double, Function, methods::Auto>(function, {}).run(domain, start, options, result);
  return result;
}
