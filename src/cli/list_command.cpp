#include <iostream>
#include <set>

#include "cli/commands.hpp"
#include "problems/catalogue.hpp"
#include "runtime/methods.hpp"

namespace lqp::cli {
namespace {

std::string defaults(const std::vector<ParameterValue>& parameters) {
  std::string out;
  for (const ParameterValue& parameter : parameters) {
    out += detail::text(out.empty() ? "" : " ", parameter.name, "=", parameter.value);
  }
  return out;
}

}  // namespace

int list_command(const Words& words) {
  const Usage usage{"Usage: lqp list\n\nShows the methods, policies, parameters and problems.\n",
                    {},
                    "  lqp list | grep corrector\n"};
  if (!Arguments::parse(words, usage)) return exit_done;

  detail::Table methods{{"Method (--method)", ""}, 2};
  detail::Table policies{{"Policy", "", "defaults"}, 3};
  std::set<detail::Table::Row> parameters;
  const auto collect = [&](const runtime::Entry& entry) {
    for (const ParameterValue& p : entry.parameters) {
      parameters.insert({std::string(p.name), p.range.text(), std::string(p.meaning)});
    }
  };
  for (const runtime::Entry& entry : runtime::list_methods()) {
    methods.rows.push_back({entry.name, entry.summary});
    collect(entry);
  }
  for (const runtime::Entry& entry : runtime::list_policies()) {
    policies.rows.push_back({"--" + entry.summary, entry.name, defaults(entry.parameters)});
    collect(entry);
  }
  detail::Table built_in{{"Problem (--problem)", "default size", ""}, 3};
  for (const problems::Listing& listing : problems::catalogue()) {
    built_in.rows.push_back(
        {std::string(listing.name),
         detail::text(listing.default_size, listing.growth > 0 ? "" : ", fixed"),
         std::string(listing.summary)});
  }
  const detail::Table ranges{
      {"Parameter (--set)", "range", ""}, 3, {parameters.begin(), parameters.end()}};
  std::cout << methods.render(Format::text) << '\n'
            << policies.render(Format::text) << '\n'
            << ranges.render(Format::text) << '\n'
            << built_in.render(Format::text);
  return exit_done;
}

}  // namespace lqp::cli
