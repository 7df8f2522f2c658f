// Long lists of names in short lines.
#pragma once

#include <lqp/support/text.hpp>
#include <map>
#include <vector>

namespace lqp::ampl {

/// The "price" of "price[farm]".
inline std::string_view family_of(std::string_view name) { return name.substr(0, name.find('[')); }

/// As "rent, price[1], price[2], output[*] (40) and 7 more", in the order of first appearance.
inline std::string by_family(const std::vector<std::string_view>& names) {
  constexpr std::size_t width = 64, spelt_out = 3;
  std::map<std::string_view, std::vector<std::string_view>> members;
  for (const std::string_view name : names) members[family_of(name)].push_back(name);
  std::string list;
  std::size_t shown = 0;
  const auto add = [&](std::string_view item, std::size_t count) {
    if (shown > 0 && list.size() + item.size() > width) return false;
    list += detail::text(shown > 0 ? ", " : "", item);
    shown += count;
    return true;
  };
  for (const std::string_view name : names) {
    const std::vector<std::string_view>& family = members[family_of(name)];
    if (family.size() <= spelt_out) {
      if (!add(name, 1)) break;
    } else if (name.data() == family[0].data()) {
      if (!add(detail::text(family_of(name), "[*] (", family.size(), ")"), family.size())) break;
    }
  }
  return shown < names.size() ? detail::text(list, " and ", names.size() - shown, " more") : list;
}

}  // namespace lqp::ampl
