// The names that the caller has given to the unknowns, or to the entries of F.
#pragma once

#include <functional>
#include <lqp/support/text.hpp>
#include <lqp/support/types.hpp>
#include <vector>

namespace lqp::c {

class Names {
 public:
  Names() = default;
  Names(const char* const* names, Index count) {
    for (Index i = 0; names != nullptr && i < count; ++i)
      names_.emplace_back(names[i] == nullptr ? "" : names[i]);
  }

  /// Makes `naming` give these names, if there are any. An entry with none is `letter`[i].
  void replace(std::function<std::string(Index)>& naming, char letter, Index base) const {
    if (names_.empty()) return;
    // The captures are small enough for std::function to hold them without allocating.
    naming = [this, letter, base = int(base)](Index i) {
      if (i < std::ssize(names_) && !names_[i].empty()) return names_[i];
      return detail::text(std::string(1, letter), "[", base + i, "]");
    };
  }

 private:
  std::vector<std::string> names_;
};

}  // namespace lqp::c
