#include "io/labels.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>
#include <string>
#include <vector>

namespace lqp::io {
namespace {

using EdgeCells = std::span<const Cell>;

double label_value(const Cell& cell) { return parse_number(cell.text).value_or(0); }

bool rise(EdgeCells cells) {
  return std::ranges::adjacent_find(cells, std::greater_equal{}, label_value) == cells.end();
}

bool are_whole_between(EdgeCells cells, double least, double most) {
  return !cells.empty() && std::ranges::all_of(cells, [&](const Cell& cell) {
    const double value = label_value(cell);
    return value >= least && value <= most && value == std::floor(value);
  });
}

// A symmetric matrix that lacks its first entry has equal edges too, but seldom edges like these.
bool could_be_keys(EdgeCells cells) {
  std::set<std::string_view> seen;
  for (const Cell& cell : cells) {
    if (cell.text.empty() || is_spoilt_number(cell.text) || !seen.insert(cell.text).second) {
      return false;
    }
  }
  return rise(cells) || are_whole_between(cells, 100, 1e18) ||
         std::ranges::any_of(cells, [](auto& c) { return c.quoted || !parse_number(c.text); });
}

bool have_same_texts(EdgeCells a, EdgeCells b) {
  if (a.size() != b.size()) return false;
  const auto texts = [](EdgeCells cells) {
    std::multiset<std::string_view> all;
    for (const Cell& cell : cells) all.insert(cell.text);
    return all;
  };
  return texts(a) == texts(b);
}

// Row numbers after sorting by something else.
bool are_shuffled_numbers(EdgeCells cells) {
  std::vector<Cell> sorted(cells.begin(), cells.end());
  std::ranges::sort(sorted, {}, label_value);
  return counts_up(sorted);
}

}  // namespace

bool counts_up(std::span<const Cell> cells) {
  std::size_t expected = !cells.empty() && cells.front().text == "1" ? 1 : 0;
  for (const Cell& cell : cells) {
    if (cell.text != std::to_string(expected++)) return false;
  }
  return !cells.empty();
}

bool are_years(std::span<const Cell> cells) {
  return are_whole_between(cells, 1800, 2200) &&
         (rise(cells) ||
          std::ranges::adjacent_find(cells, std::less_equal{}, label_value) == cells.end());
}

bool are_labels(const Cell& corner, std::span<const Cell> top, std::span<const Cell> left,
                Shape shape) {
  const bool empty_corner = corner.text.empty();
  const bool years_on_top = are_years(top);
  if (std::ranges::all_of(left, [](const Cell& cell) { return is_name(cell.text); })) {
    // With a name in the corner, the top may be one more labelled row.
    return years_on_top && (empty_corner || (shape == Shape::matrix && top.size() == left.size()));
  }
  if (years_on_top && counts_up(left)) return true;
  if ((years_on_top || counts_up(top)) && are_years(left)) return true;
  // pandas heads a series that has no name with 0.
  const bool series = shape == Shape::vector && top.size() == 1 && top.front().text == "0";
  if (series) return could_be_keys(left) || (left.size() > 1 && are_shuffled_numbers(left));
  return top.size() > 1 && have_same_texts(top, left) &&
         (could_be_keys(left) || could_be_keys(top));
}

}  // namespace lqp::io
