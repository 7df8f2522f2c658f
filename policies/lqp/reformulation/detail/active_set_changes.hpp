#pragma once

#include <lqp/support/types.hpp>
#include <utility>
#include <vector>

namespace lqp::detail {

/// Counts the unknowns that enter or leave the active set. Active-set steps may converge while the
/// residual rises, and then this count falls. Where they free one layer of a mesh at a time, it
/// does not.
class ActiveSetChanges {
 public:
  /// Keeps the memory.
  void reset() { fewest_ = calls_ = 0; }

  /// Whether there are clearly fewer changes since the last call than ever before.
  bool are_fewest(auto& it, auto is_active) {
    active_.resize(it.x().size());
    Index count = 0;
    for (Index i = 0; i < it.x().size(); ++i)
      count += bool(std::exchange(active_[i], is_active(i))) != is_active(i);
    // The first call has nothing to compare with, and the second sets the record.
    if (++calls_ == 1) return false;
    const auto changes = double(it.space().sum(decltype(it.merit)(count)));
    const bool are_fewer = changes < 0.75 * fewest_;
    if (are_fewer || calls_ == 2) fewest_ = changes;
    return are_fewer;
  }

 private:
  std::vector<char> active_;
  double fewest_ = 0;
  int calls_ = 0;
};

}  // namespace lqp::detail
