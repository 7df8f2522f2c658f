// The options of an lqp_solver, and the method that they name.
#pragma once

#include <map>

#include "path_options/choices.hpp"
#include "runtime/methods.hpp"

namespace lqp::c {

class Settings {
 public:
  /// NaN restores the default. True if the method has changed.
  bool set_number(const std::string& name, double value) {
    const Options usual;
    const bool resets = std::isnan(value);
    const auto checked = [&](double most, bool whole = false) {
      detail::require_in_range(name, Range::closed(0, most), value);
      if (whole && value != std::floor(value))
        detail::refuse(name, " = ", value, " is no whole number");
      return value;
    };
    if (name == "tol" || name == "tolerance") {
      options_.tolerance = resets ? usual.tolerance : checked(1e300);
      path_options_.unset("convergence_tolerance");
    } else if (name == "rtol") {
      options_.rtol = resets ? infinity : checked(infinity);
    } else if (name == "max_iterations") {
      options_.max_iterations =
          resets ? usual.max_iterations : Index(std::min(checked(infinity, true), 1e18));
    } else if (name == "time_limit") {
      options_.time_limit = resets ? usual.time_limit : checked(infinity);
      path_options_.unset("time_limit");
    } else if (name == "threads") {
      options_.threads = resets ? usual.threads : int(checked(1024, true));
    } else {
      resets ? void(parameters_.erase(name)) : void(parameters_[name] = value);
      return true;
    }
    return false;
  }
  void set_text(const std::string& name, const char* value) {
    const std::vector<std::string> axes = runtime::list_axes();
    if (name != "method" && std::ranges::find(axes, name) == axes.end())
      detail::refuse("there is no text option '", name, "'");
    if (name == "method" && value != nullptr) runtime::make_method({value});
    value == nullptr ? void(choices_.erase(name)) : void(choices_[name] = value);
  }

  const path::Choices& path_options() const { return path_options_; }
  const std::string& ignored_path_options() const { return ignored_path_options_; }
  void set_path_options(path::Choices given) {
    std::string list;
    for (const std::string& name : given.ignored()) list += (list.empty() ? "" : ", ") + name;
    ignored_path_options_ = std::move(list);
    path_options_ = std::move(given);
  }

  const Options& options() const { return options_; }
  AnyMethod method() const {
    runtime::MethodChoice choice{"", {}, {parameters_.begin(), parameters_.end()}};
    for (const auto& [name, value] : choices_) {
      name == "method" ? void(choice.name = value)
                       : void(choice.policies.emplace_back(name, value));
    }
    if (choice.name.empty()) choice.name = runtime::method_meant_by({"", choice.policies});
    return runtime::make_method(choice);
  }

 private:
  Options options_{.rtol = infinity};
  path::Choices path_options_;
  std::string ignored_path_options_;
  std::map<std::string, double> parameters_;
  std::map<std::string, std::string> choices_;
};

}  // namespace lqp::c
