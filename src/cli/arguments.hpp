// The flags of one command. Boost.Program_options stays behind this, in one file.
#pragma once

#include <cstdint>
#include <lqp/study/table.hpp>
#include <map>
#include <optional>

namespace lqp::cli {

struct Flag {
  std::string name;
  /// What the help calls its value; empty for a switch.
  std::string value;
  std::string help;
  bool repeatable = false;
};

struct Usage {
  std::string synopsis;
  std::vector<Flag> flags;
  std::string examples;
  bool takes_file = false;
};

using Words = std::vector<std::string>;

/// Every accessor throws std::invalid_argument, naming the flag, for a value that does not fit.
class Arguments {
 public:
  /// Prints the help and returns nothing if that was asked for.
  static std::optional<Arguments> parse(const Words& words, const Usage& usage);

  bool has(const std::string& flag) const { return values_.contains(flag); }
  std::string text(const std::string& flag, const std::string& otherwise = "") const;
  Words all(const std::string& flag) const;
  /// A value that is a list with commas between its items.
  Words list(const std::string& flag, const std::string& otherwise = "") const;
  double number(const std::string& flag, double otherwise) const;
  std::int64_t count(const std::string& flag, std::int64_t otherwise, std::int64_t least = 0) const;
  Format format() const;

 private:
  std::map<std::string, Words> values_;
};

Words split(const std::string& list, char separator);
double to_number(const std::string& word, const std::string& what);
std::int64_t to_count(const std::string& word, const std::string& what, std::int64_t least = 0);

}  // namespace lqp::cli
