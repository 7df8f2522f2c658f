// What calls of a black box have shown of its Jacobian's pattern.
#pragma once

#include <cstdint>
#include <lqp/support/types.hpp>
#include <vector>

namespace lqp::detail {

/// It is only a guess, which each Jacobian confirms for its own point.
struct Sparsity {
  Index size = 0;
  /// False once F has been seen to be dense.
  bool holds = false;
  /// Rows and columns; empty until a Jacobian is wanted.
  std::vector<std::pair<int, int>> entries{};
  /// Changes whenever the entries do.
  std::uint64_t revision = 0;
};

/// The guesses of a solve, which all its stages and its stopping test share. There is one for each
/// size, since presolve makes a smaller problem.
class Sparsities {
 public:
  Sparsity* find(Index size) {
    for (Sparsity& each : all_) {
      if (each.size == size) return &each;
    }
    return nullptr;
  }
  Sparsity& add(Index size, bool holds) { return all_.emplace_back(Sparsity{size, holds}); }

  /// Whether a method has had a use for one.
  bool are_used() const {
    for (const Sparsity& each : all_) {
      if (each.holds && !each.entries.empty()) return true;
    }
    return false;
  }

  /// Keeps only the whole problem's pattern for the next solve, which may fix other unknowns.
  void carry_over() {
    Index whole = 0;
    for (const Sparsity& each : all_) whole = std::max(whole, each.size);
    std::erase_if(all_, [=](const Sparsity& each) { return each.size < whole || !each.holds; });
  }

 private:
  std::vector<Sparsity> all_;
};

}  // namespace lqp::detail
