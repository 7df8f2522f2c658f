#include "runtime/methods.hpp"

#include <lqp/registry.hpp>
#include <optional>

#include "runtime/flexible.hpp"

namespace lqp::runtime {
namespace {

template <class... Policies>
AnyMethod configure(const Method<Policies...>& alias, const MethodChoice& choice) {
  FlexibleMethod method;
  FlexibleMethod::for_each_part(method, [&]<class Slot>(Slot& slot) {
    alias.for_each_part(alias, [&]<class Part>(const Part& part) {
      if constexpr (std::is_same_v<typename Part::Axis, typename Slot::Axis>) slot.assign(part);
    });
    for (const auto& [axis, policy] : choice.policies) {
      if (axis == Slot::Axis::name) slot.choose(policy);
    }
  });
  return erase(choice.name, method);
}

template <class MethodType>
AnyMethod configure(const MethodType& method, const MethodChoice& choice) {
  for (const auto& [axis, policy] : choice.policies) {
    if (axis != "scaling")
      detail::refuse("the method ", choice.name, " has no ", axis, " to replace");
  }
  return {choice.name, method};
}

}  // namespace

AnyMethod make_method(const MethodChoice& choice) {
  const std::vector<std::string> axes = list_axes();
  for (const auto& [axis, policy] : choice.policies) {
    if (std::find(axes.begin(), axes.end(), axis) == axes.end()) {
      detail::refuse("there is no axis '", axis, "' for the policy '", policy, "'");
    }
  }
  std::optional<AnyMethod> method;
  std::string known;
  boost::hana::for_each(registry::named_methods, [&]<class Named>(const Named& named) {
    known += detail::text(known.empty() ? "" : ", ", named.name);
    if (named.name == choice.name) method = configure(typename Named::Type{}, choice);
  });
  if (!method) detail::refuse("there is no method '", choice.name, "'; there are ", known);
  for (const auto& [name, value] : choice.parameters) method = method->with_parameter(name, value);
  for (const auto& [axis, policy] : choice.policies) {
    if (axis != "scaling" || policy == "none") continue;
    if (policy != "ruiz")
      detail::refuse("there is no scaling '", policy, "'; there are none, ruiz");
    method = AnyMethod(choice.name, Scaled{*method});
  }
  return *method;
}

Result solve(const Problem<AnyFunction>& problem, const Vector& start, const AnyMethod& method,
             const Options& options, detail::Team* team) {
  Result result;
  detail::Driver<double, const AnyFunction, AnyMethod>(problem.function, method, team)
      .run(problem.lower, problem.upper, start, options, result);
  return result;
}

std::vector<Entry> list_methods() {
  std::vector<Entry> entries;
  boost::hana::for_each(registry::named_methods, [&]<class Named>(const Named& named) {
    entries.push_back({std::string(named.name), std::string(named.summary),
                       parameters_of(typename Named::Type{})});
  });
  return entries;
}

std::vector<Entry> list_policies() {
  std::vector<Entry> entries;
  const FlexibleMethod method;
  FlexibleMethod::for_each_part(method, [&]<class... Ps>(const OneOf<Ps...>& /*slot*/) {
    (entries.push_back({Ps::name, std::string(Ps::Axis::name), parameters_of(Ps{})}), ...);
  });
  entries.push_back({"ruiz", "scaling", {}});
  return entries;
}

std::vector<std::string> list_axes() {
  std::vector<std::string> axes;
  const FlexibleMethod method;
  FlexibleMethod::for_each_part(
      method, [&]<class Slot>(const Slot& /*slot*/) { axes.emplace_back(Slot::Axis::name); });
  axes.emplace_back("scaling");
  return axes;
}

}  // namespace lqp::runtime
