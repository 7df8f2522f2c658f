#pragma once

#include <lqp/support/text.hpp>
#include <lqp/support/types.hpp>
#include <vector>

namespace lqp::detail {

/// The places whose weight is above `share` of the largest, from the largest down.
std::vector<Index> weightiest(const auto& weights, double share) {
  const double least = share * double(weights.template lpNorm<Eigen::Infinity>());
  std::vector<Index> places;
  for (Index i = 0; i < weights.size(); ++i) {
    if (std::abs(double(weights[i])) > least) places.push_back(i);
  }
  std::stable_sort(places.begin(), places.end(),
                   [&](Index a, Index b) { return std::abs(weights[a]) > std::abs(weights[b]); });
  return places;
}

/// A short list. A long one gives a name for each family, as in "price[3] (and 19 more)".
std::string list_names(const std::vector<Index>& places, auto name_of) {
  constexpr std::size_t most_names = 6, most_families = 10;
  struct Family {
    std::string stem, first;
    Index others = 0;
  };
  std::vector<Family> families;
  Index unlisted = 0;
  for (const Index i : places) {
    const std::string name = name_of(i),
                      stem = places.size() > most_names ? name.substr(0, name.find('[')) : name;
    const auto known = std::ranges::find(families, stem, &Family::stem);
    if (known != families.end()) {
      ++known->others;
    } else if (families.size() < most_families) {
      families.push_back({stem, name});
    } else {
      ++unlisted;
    }
  }
  std::string list;
  for (const Family& family : families) {
    append_text(list, list.empty() ? "" : ", ", family.first);
    if (family.others > 0) append_text(list, " (and ", family.others, " more)");
  }
  return unlisted > 0 ? text(list, ", and ", unlisted, " others") : list;
}

}  // namespace lqp::detail
