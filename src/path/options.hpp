// The options that were read. The C interface knows what they mean.
#pragma once

#include "path/output.hpp"
#include "path/solver.hpp"
#include "path_options/option_file.hpp"

namespace lqp::path_library {

class Options {
 public:
  /// For what is said before the solve.
  Output output;

  void clear() { settings_.clear(); }

  /// The caller cannot be told of an error, and programs for PATH count on it to go on after one.
  void read(const std::string& file) {
    const std::string text = path::plain_text_of(file);
    const Solver judge(0);
    for (std::string_view rest = text; !rest.empty();) {
      const std::string_view line = path::take_word(rest, '\n');
      std::string complaint;
      try {
        take(line, judge);
      } catch (const std::exception& error) {
        complaint = error.what();
      }
      if (!complaint.empty()) output.line("lqp skips \"", line, "\": ", complaint);
    }
  }

  void give_to(const Solver& solver) const {
    for (const auto& [name, value] : settings_)
      solver.call(lqp_set_path_option, name.c_str(), value.c_str());
  }

  void display() const {
    const Solver solver(0);
    give_to(solver);
    if (solver.path_option("output", 1) == 0 || solver.path_option("output_options", 0) == 0)
      return;
    for (const auto& [name, value] : settings_) output.line("Option ", name, " ", value);
  }

 private:
  void take(std::string_view line, const Solver& judge) {
    std::vector<std::string> words = path::option_words(line, "in this line", true);
    // PATHSolver.jl writes nothing for an empty string, such as the name of a library.
    if (words.size() % 2 == 1) words.emplace_back();
    for (std::size_t k = 0; k < words.size(); k += 2)
      judge.call(lqp_set_path_option, words[k].c_str(), words[k + 1].c_str());
    for (std::size_t k = 0; k < words.size(); k += 2)
      settings_.emplace_back(words[k], words[k + 1]);
  }

  std::vector<std::pair<std::string, std::string>> settings_;
};

}  // namespace lqp::path_library
