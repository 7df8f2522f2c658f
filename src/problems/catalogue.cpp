#include "problems/catalogue.hpp"

#include <unistd.h>

#include <lqp/problems/harker_pang.hpp>

namespace lqp::problems {

std::span<const Listing> catalogue() {
  static constexpr Listing listings[] = {
      {"harker-pang", "the paper's: dense, monotone, with an arctan term", harker_pang, 200, true,
       8, 2},
      {"harker-pang-hard", "the same with q below zero", harker_pang_hard, 200, true, 8, 2},
  };
  return listings;
}

const Listing& find(std::string_view name) {
  std::string known;
  for (const Listing& listing : catalogue()) {
    if (listing.name == name) return listing;
    known += detail::text(known.empty() ? "" : ", ", listing.name);
  }
  detail::refuse("there is no problem '", name, "'; there are ", known);
}

Instance make(std::string_view name, std::optional<Index> size, std::uint64_t seed) {
  const Listing& listing = find(name);
  if (size && listing.default_size == 0) detail::refuse(name, " has a fixed size");
  const Index n = size.value_or(listing.default_size);
  if (n < 0) detail::refuse("the size ", n, " is negative");
  const double needed = listing.bytes * std::pow(double(n), listing.growth);
  const double memory = double(sysconf(_SC_PHYS_PAGES)) * double(sysconf(_SC_PAGE_SIZE));
  if (needed > memory) {
    detail::refuse(name, " of size ", n, " needs ", detail::Rounded{needed / 1e9},
                   " GB, and this machine has ", detail::Rounded{memory / 1e9});
  }
  return listing.make(n, seed);
}

}  // namespace lqp::problems
