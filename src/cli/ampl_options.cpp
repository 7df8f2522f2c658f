#include "cli/ampl_options.hpp"

#include "path_options/choices.hpp"

namespace lqp::cli {
namespace {

/// The names that other AMPL solvers use, each with the flag of `solve` that it stands for; and
/// those of the protocol itself. PATH's own are in path_options/table.hpp.
constexpr std::array<std::pair<std::string_view, std::string_view>, 14> ampl_names{
    {{"tolerance", "tol"},
     {"max_iterations", "max-iterations"},
     {"max_iter", "max-iterations"},
     {"maxiter", "max-iterations"},
     {"maxit", "max-iterations"},
     {"iterlim", "max-iterations"},
     {"timelimit", "time-limit"},
     {"timelim", "time-limit"},
     {"maxtime", "time-limit"},
     {"reslim", "time-limit"},
     {"logfile", "logfile"},
     {"outlev", "outlev"},
     {"version", "version"},
     {"wantsol", "wantsol"}}};

bool is_flag_among(const std::vector<Flag>& flags, const std::string& name) {
  return std::any_of(flags.begin(), flags.end(),
                     [&](const Flag& flag) { return flag.name == name && !flag.repeatable; });
}

bool is_parameter_name(const std::string& name) {
  for (const auto& entries : {runtime::list_methods(), runtime::list_policies()}) {
    for (const runtime::Entry& entry : entries) {
      for (const ParameterValue& parameter : entry.parameters) {
        if (parameter.name == name) return true;
      }
    }
  }
  return false;
}

class Interpreter {
 public:
  void take(const AmplSetting& setting) {
    const std::string name = path::in_lower_case(setting.name);
    if (is_flag_among(usage_.flags, name)) return take_as(name, setting);
    if (is_parameter_name(setting.name)) {
      to_number(setting.value, setting.name);
      flags_[setting.name] = detail::text("--set=", setting.name, "=", setting.value);
      return;
    }
    for (const auto& [known, meaning] : ampl_names) {
      if (path::abbreviates(name, known)) return take_as(std::string(meaning), setting);
    }
    if (path_.set(setting.name, setting.value)) return;
    detail::refuse("there is no option '", setting.name,
                   "' in lqp or PATH; there are method, tol, rtol, max_iterations, time_limit, "
                   "threads, output, logfile, optfile, and the axes and parameters of lqp list");
  }

  AmplOptions result() const {
    Words flags;
    for (const auto& [name, flag] : flags_) flags.push_back(flag);
    const Arguments arguments = parsed(flags);
    Options options = chosen_options(arguments);
    path_.apply(options);
    return {chosen_method(arguments), options, output(), path_.ignored(),
            path_.linearisation_limit()};
  }

 private:
  AmplOutput output() const {
    AmplOutput output = output_;
    for (const auto& [name, is_on] : {std::pair{"output", &output.on_screen},
                                      {"output_initial_point_statistics", &output.suspects},
                                      {"output_major_iterations", &output.iterations},
                                      {"output_options", &output.options}}) {
      if (const std::optional<double> value = path_[name]) *is_on = *value != 0;
    }
    output.frequency = Index(path_["output_major_iterations_frequency"].value_or(0));
    return output;
  }

  Arguments parsed(const Words& flags) const {
    return Arguments::parse(flags, usage_).value_or(Arguments());
  }

  void take_as(const std::string& meaning, const AmplSetting& setting) {
    if (is_flag_among(usage_.flags, meaning)) {
      flags_[meaning] = detail::text("--", meaning, "=", setting.value);
      check_limit(meaning, setting.name);
      // This setting is later than any under PATH's name for it.
      if (meaning == "tol") path_.unset("convergence_tolerance");
      if (meaning == "time-limit") path_.unset("time_limit");
    } else if (meaning == "logfile") {
      output_.logfile = setting.value;
    } else if (meaning == "outlev") {
      path_.set("output", to_count(setting.value, setting.name) > 0 ? "yes" : "no");
    } else if (meaning == "wantsol") {
      const std::int64_t bits = to_count(setting.value, setting.name);
      output_.values = (bits & 2) != 0;
      output_.marginals = (bits & 4) != 0;
      output_.message = (bits & 8) == 0;
    }
  }

  /// A bad value is refused under the name that the modeller wrote.
  void check_limit(const std::string& flag, const std::string& written) const {
    try {
      chosen_options(parsed({flags_.at(flag)}));
    } catch (const std::invalid_argument& error) {
      std::string cause = error.what();
      if (cause.starts_with("--" + flag)) cause.replace(0, flag.size() + 2, written);
      detail::refuse(cause);
    }
  }

  Usage usage_{"", method_flags() + limit_flags(), ""};
  std::map<std::string, std::string> flags_;
  path::Choices path_;
  AmplOutput output_;
};

}  // namespace

AmplOptions interpret(const std::vector<AmplSetting>& settings) {
  Interpreter interpreter;
  for (const AmplSetting& setting : settings) {
    try {
      interpreter.take(setting);
    } catch (const std::invalid_argument& error) {
      detail::refuse(setting.place, ": ", error.what());
    }
  }
  return interpreter.result();
}

}  // namespace lqp::cli
