// The model's names for its variables, or for its equations.
#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <unordered_map>
#include <vector>

namespace lqp::path_library {

/// PATHSolver.jl 1.7.8 drops the last byte of every name, which may be a bracket or a part of a
/// character.
inline std::string mended(std::string name) {
  const auto byte = [&](std::size_t k) { return static_cast<unsigned char>(name[k]); };
  if (!name.empty()) {
    std::size_t last = name.size() - 1;
    while (last > 0 && (byte(last) & 0xC0) == 0x80) --last;
    const int first = byte(last);
    const std::size_t length = first >= 0xF0 ? 4 : first >= 0xE0 ? 3 : first >= 0xC0 ? 2 : 1;
    if (last + length > name.size()) name.resize(last);
  }
  if (std::ranges::count(name, '[') > std::ranges::count(name, ']')) name += ']';
  if (std::ranges::count(name, '(') > std::ranges::count(name, ')')) name += ')';
  return name;
}

/// One without a name is `letter[i]`, and those that share a name get their numbers too.
inline std::vector<std::string> read_names(void (*callback)(void*, int, char*, int), void* data,
                                           int count, const char* letter) {
  std::vector<std::string> names(count);
  std::unordered_map<std::string, int> uses;
  for (int i = 0; callback != nullptr && i < count; ++i) {
    std::array<char, 256> buffer{};
    callback(data, i + 1, buffer.data(), int(buffer.size()) - 1);
    ++uses[names[i] = mended(buffer.data())];
  }
  for (int i = 0; i < count; ++i) {
    // A row of a vector constraint that has no name comes as "[2]".
    if (names[i].empty() || names[i][0] == '[') {
      names[i] = std::string(letter) + "[" + std::to_string(i + 1) + "]";
    } else if (uses[names[i]] > 1) {
      names[i] += "#" + std::to_string(i + 1);
    }
  }
  return names;
}

}  // namespace lqp::path_library
