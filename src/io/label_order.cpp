#include "io/label_order.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "io/error.hpp"
#include "io/read.hpp"
#include "io/source.hpp"

namespace lqp::io {
namespace {

/// For each place, the place that its content comes from.
using Origins = std::vector<std::size_t>;

// pandas may write one year as 2020 and as 2020.0.
std::string exact_key(const std::string& label) {
  const std::optional<double> number = parse_number(label);
  return number ? "\n" + std::to_string(std::bit_cast<std::uint64_t>(*number)) : label;
}

// People vary the case, and R turns "New York" into "New.York".
std::string loose_key(const std::string& label) {
  std::string key = exact_key(label);
  std::erase_if(key, [](char c) { return c == ' ' || c == '.' || c == '_' || c == '-'; });
  std::ranges::transform(key, key.begin(), to_lower);
  return key;
}

bool is_numbering(const Labels& labels) {
  std::size_t next = !labels.empty() && labels.front() == "1" ? 1 : 0;
  return std::ranges::all_of(labels, [&](auto& label) { return label == std::to_string(next++); });
}

bool are_rising_numbers(const Labels& labels) {
  return std::ranges::all_of(labels, [](auto& label) { return parse_number(label).has_value(); }) &&
         std::ranges::is_sorted(labels, {}, [](auto& label) { return *parse_number(label); });
}

// Row numbers that a program has added say nothing against other numbers in order.
bool tell_nothing(const Labels& a, const Labels& b) {
  return a.size() != b.size() || (is_numbering(a) && are_rising_numbers(b)) ||
         (is_numbering(b) && are_rising_numbers(a));
}

// Only if both have the same labels, each of them once.
std::optional<Origins> pair_up(const Labels& wanted, const Labels& given,
                               std::string (*key)(const std::string&)) {
  std::unordered_map<std::string, std::size_t> places;
  for (std::size_t k = 0; k < given.size(); ++k) places.emplace(key(given[k]), k);
  Origins origins;
  for (const std::string& label : wanted) {
    const auto place = places.extract(key(label));
    if (place.empty()) return std::nullopt;
    origins.push_back(place.mapped());
  }
  return origins;
}

// Collects what each pair of label sets says about the order of `given`.
class Matching {
 public:
  Matching(std::string_view name, const std::vector<Labels>& given) : name_(name), given_(given) {}

  void compare(const std::vector<Labels>& wanted, const std::string& whose, bool may_move) {
    for (const Labels& theirs : wanted) {
      for (const Labels& ours : given_) {
        if (tell_nothing(theirs, ours)) continue;
        std::optional<Origins> origins = pair_up(theirs, ours, exact_key);
        if (!origins) origins = pair_up(theirs, ours, loose_key);
        if (origins && may_move) {
          adopt(std::move(*origins), is_numbering(theirs) || is_numbering(ours), whose);
        } else if (doubt_.empty()) {
          doubt_ = find_doubt(theirs, ours, whose);
        }
      }
    }
  }

  /// Nothing if the labels leave everything in its place.
  [[nodiscard]] std::optional<Origins> result() const {
    const std::optional<Origins>& origins = by_name_ ? by_name_ : by_number_;
    if (!origins && !doubt_.empty()) throw FileError(name_, doubt_);
    return origins && !std::ranges::is_sorted(*origins) ? origins : std::nullopt;
  }

 private:
  void adopt(Origins origins, bool numbering, const std::string& whose) {
    std::optional<Origins>& kept = numbering ? by_number_ : by_name_;
    if (kept && *kept != origins) {
      throw FileError(name_, "the labels match those of " + whose +
                                 " in two ways; keep one row or column of labels");
    }
    kept = std::move(origins);
  }

  // A label that both have, in different places, shows that places cannot be trusted.
  static std::string find_doubt(const Labels& theirs, const Labels& ours,
                                const std::string& whose) {
    std::unordered_set<std::string> known;
    for (const std::string& label : theirs) known.insert(loose_key(label));
    for (std::size_t k = 0; k < ours.size(); ++k) {
      const std::string key = loose_key(ours[k]);
      if (key.empty() || key == loose_key(theirs[k]) || !known.contains(key)) continue;
      return "the label " + quote(ours[k]) + " has another place in " + whose + ", and " +
             obstacle(theirs, ours);
    }
    return {};
  }

  static std::string obstacle(const Labels& theirs, const Labels& ours) {
    std::unordered_set<std::string> known, seen;
    for (const std::string& label : theirs) known.insert(loose_key(label));
    for (const std::string& label : ours) {
      if (!known.contains(loose_key(label)))
        return quote(label) + " is not there; use the same labels in both";
      if (!seen.insert(loose_key(label)).second)
        return quote(label) + " occurs twice; make the labels distinct";
    }
    return "neither M nor q has these labels to settle the order";
  }

  std::string_view name_;
  const std::vector<Labels>& given_;
  std::optional<Origins> by_name_, by_number_;
  std::string doubt_;
};

// Moves runs of `length` items.
template <class Item>
void rearrange(std::vector<Item>& items, const Origins& origins, std::size_t length = 1) {
  std::vector<Item> arranged;
  arranged.reserve(items.size());
  for (const std::size_t origin : origins) {
    for (std::size_t k = 0; k < length; ++k)
      arranged.push_back(std::move(items[origin * length + k]));
  }
  items = std::move(arranged);
}

}  // namespace

void align_columns(std::string_view name, Matrix& table) {
  if (table.rows != table.columns) return;
  Matching matching(name, table.column_labels);
  matching.compare(table.row_labels, "the rows", true);
  const std::optional<Origins> origins = matching.result();
  if (!origins) return;
  rearrange(table.values, *origins, origins->size());
  for (Labels& labels : table.column_labels) rearrange(labels, *origins);
}

LabelOrder::LabelOrder(std::string_view name, const Matrix& matrix)
    : edges_{{std::string(name), matrix.row_labels, true},
             {std::string(name), matrix.column_labels, true}} {}

void LabelOrder::arrange(std::string_view name, LabelledVector& vector, bool is_q) {
  Matching matching(name, vector.labels);
  for (const Edge& edge : edges_) matching.compare(edge.labels, edge.file, edge.names_unknowns);
  if (const std::optional<Origins> origins = matching.result()) {
    rearrange(vector.values, *origins);
    for (Labels& labels : vector.labels) rearrange(labels, *origins);
  }
  edges_.push_back({std::string(name), vector.labels, is_q});
}

}  // namespace lqp::io
