// The options of PATH that lqp knows, for every front end that stands in PATH's place.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace lqp::path {

enum class Kind { tolerance, seconds, count, positive_count, yes_or_no, ignored };

struct Entry {
  std::string_view name;
  Kind kind;
};

inline constexpr std::array heeded_options{
    Entry{"convergence_tolerance", Kind::tolerance},
    Entry{"major_iteration_limit", Kind::count},
    Entry{"cumulative_iteration_limit", Kind::count},
    Entry{"time_limit", Kind::seconds},
    Entry{"output", Kind::yes_or_no},
    Entry{"output_initial_point_statistics", Kind::yes_or_no},
    Entry{"output_major_iterations", Kind::yes_or_no},
    Entry{"output_major_iterations_frequency", Kind::positive_count},
    Entry{"output_options", Kind::yes_or_no}};

/// They steer parts of PATH, or of its drivers, that lqp does not have. Separated by spaces.
inline constexpr std::string_view ignored_options =
    "chen_lambda crash_iteration_limit crash_merit_function crash_method crash_minimum_dimension "
    "crash_nbchange_limit crash_perturb crash_searchtype debug domain_error_limit "
    "factorization_library_name factorization_method gradient_searchtype gradient_step_limit "
    "halt_on_ampl_error infinity interrupt_limit lemke_rank_deficiency_iterations lemke_start "
    "lemke_start_type license_string linear_model_perturb logfile maxfwd merit_function "
    "minor_iteration_limit nms nms_initial_reference_factor nms_maximum_watchdogs nms_memory_size "
    "nms_mstep_frequency nms_searchtype objno output_crash_iterations "
    "output_crash_iterations_frequency output_errors output_factorization_singularities "
    "output_final_degeneracy_statistics output_final_point output_final_point_statistics "
    "output_final_scaling_statistics output_final_statistics output_final_summary "
    "output_initial_point output_initial_scaling_statistics output_initial_statistics "
    "output_linear_model output_maximum_zero_listing output_minor_iterations "
    "output_minor_iterations_frequency output_model_statistics output_preprocess "
    "output_preprocess_level output_restart_log output_time output_warnings preprocess presolve "
    "proximal_initial_maximum proximal_perturbation restart_limit return_best_point sideineq "
    "sqwarn statusfile timing use_basics use_start";

/// Of ASCII letters only, whatever locale the calling program has set.
inline std::string in_lower_case(std::string_view word) {
  std::string lower(word);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? char(c - 'A' + 'a') : c;
  return lower;
}

/// Removes the first word of `text`, with the separator after it, and returns it.
inline std::string_view take_word(std::string_view& text, char separator) {
  const std::string_view word = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(word.size() + 1, text.size()));
  return word;
}

/// Each word of a name may be cut to three letters, as in "con_tol". PATH reads no further than
/// that, so its users also write plurals, as in "major_iterations_limit".
inline bool abbreviates(std::string_view given, std::string_view name) {
  if (std::ranges::count(given, '_') != std::ranges::count(name, '_')) return false;
  while (!name.empty()) {
    const std::string_view part = take_word(given, '_'), word = take_word(name, '_');
    const bool is_cut = part.size() >= 3 && word.starts_with(part);
    const bool is_plural = part.ends_with('s') && part.substr(0, part.size() - 1) == word;
    if (part != word && !is_cut && !is_plural) return false;
  }
  return true;
}

/// The option that a name, in any case and perhaps cut short, stands for.
inline std::optional<Entry> find_option(std::string_view given) {
  const std::string name = in_lower_case(given);
  for (const Entry& entry : heeded_options) {
    if (abbreviates(name, entry.name)) return entry;
  }
  for (std::string_view rest = ignored_options; !rest.empty();) {
    const std::string_view known = take_word(rest, ' ');
    if (abbreviates(name, known)) return Entry{known, Kind::ignored};
  }
  return std::nullopt;
}

}  // namespace lqp::path
