// Finds the unknowns that each row of a black box depends on: for rows of k entries, in about
// 3k·log₂ n calls of F, wherever the entries lie.
//
// Each row has a list of the blocks of columns that may hold its entries. A round splits each block
// in four, deals the blocks out to groups at random, and moves one group in each call of F. A row
// that does not change drops the blocks of that group. With six groups for each entry, false
// blocks are dropped faster than they split.
#pragma once

#include <bitset>
#include <lqp/problem/column_probe.hpp>

namespace lqp::detail {

template <class Scalar>
class GroupTesting {
 public:
  explicit GroupTesting(ColumnProbe<Scalar>& probe)
      : probe_(probe), size_(int(probe.size())), starts_(size_ + 1), blocks_(size_) {
    std::iota(starts_.begin(), starts_.end(), 0);
    while (count(shift_) > 1) shift_ += 2;
  }

  /// Appends the entries, with a few false ones, and with all columns for a dense row.
  /// False if F is not sparse, or the solve is halted.
  bool add_entries(std::vector<std::pair<int, int>>& entries) {
    int shift = shift_;
    while (shift > 0 && count(shift - 2) <= first_groups) shift -= 2;
    for (; shift >= 0; shift -= 2) {
      if (!test(shift)) return false;
    }
    // Each false entry may cost a colour in every Jacobian, so go on while a round drops many.
    for (std::size_t before = 2 * blocks_.size();
         groups_ < count(0) && 3 * blocks_.size() < 2 * before;) {
      before = blocks_.size();
      if (!test(0)) return false;
    }
    for (int i = 0; i < size_; ++i) {
      for (std::size_t p = starts_[i]; p < starts_[i + 1]; ++p) entries.emplace_back(i, blocks_[p]);
    }
    for (const int i : dense_rows_) {
      for (int j = 0; j < size_; ++j) entries.emplace_back(i, j);
    }
    return true;
  }

 private:
  static constexpr int first_groups = 32, most_groups = 256, groups_for_an_entry = 6;
  /// A row that changes with more groups is dense. Each such row costs calls in every linear solve.
  static constexpr int most_changes = 96, most_dense_rows = 5;

  /// The number of blocks of 2^shift columns.
  int count(int shift) const { return ((size_ - 1) >> shift) + 1; }

  bool test(int shift) {
    deal_out(shift);
    changes_.assign(size_, {});
    for (int group = 0; group < groups_; ++group) {
      if (probe_.halted()) return false;
      probe_.move([&](Index j) { return group_of_[j >> shift] == group; });
      for (int i = 0; i < size_; ++i) changes_[i][group] = probe_.has_changed(i);
    }
    return keep_suspects(shift);
  }

  /// The four parts of a block get different groups.
  void deal_out(int shift) {
    const int wanted = longest_ == 0 ? first_groups : groups_for_an_entry * longest_;
    groups_ = std::min({wanted, most_groups, count(shift)});
    group_of_.resize(count(shift));
    for (int block = 0, group = -1; block < count(shift); ++block) {
      const bool draws = groups_ < count(shift) && (block % 4 == 0 || shift == shift_);
      group_of_[block] = group = draws ? int(random_.below(groups_)) : (group + 1) % groups_;
    }
  }

  bool keep_suspects(int shift) {
    const int split = std::exchange(shift_, shift) - shift;
    std::vector<int> kept;
    longest_ = 1;
    std::size_t p = 0;
    for (int i = 0; i < size_; ++i) {
      const auto changes = int(changes_[i].count());
      const std::size_t end = starts_[i + 1];
      if (changes > most_changes && p < end) dense_rows_.push_back(i), p = end;
      if (p < end) longest_ = std::max(longest_, changes);
      for (; p < end; ++p) {
        const int last = std::min((blocks_[p] + 1) << split, count(shift));
        for (int block = blocks_[p] << split; block < last; ++block) {
          if (changes_[i][group_of_[block]]) kept.push_back(block);
        }
      }
      starts_[i + 1] = kept.size();
      if (std::ssize(dense_rows_) > most_dense_rows ||
          std::ssize(kept) > most_groups * probe_.size())
        return false;
    }
    blocks_.swap(kept);
    return true;
  }

  ColumnProbe<Scalar>& probe_;
  int size_;
  /// The suspect blocks of row i begin at `starts_[i]`.
  std::vector<std::size_t> starts_;
  std::vector<int> blocks_, group_of_, dense_rows_;
  /// For each row, the groups that have changed it in the last round.
  std::vector<std::bitset<most_groups>> changes_;
  int shift_ = 0, groups_ = 0, longest_ = 0;
  Random random_{2};
};

}  // namespace lqp::detail
