#include <iostream>
#include <lqp/compare.hpp>

#include "cli/commands.hpp"
#include "cli/settings.hpp"
#include "cli/terminal.hpp"
#include "problems/catalogue.hpp"

namespace lqp::cli {
namespace {

constexpr std::array<std::string_view, 3> table_methods{"xu2006", "bnouhachem2009",
                                                        "bnouhachem2012"};

/// Table 5.1 of Bnouhachem, Noor, Massaq and Sheng (2012): k and l for each method.
struct PrintedRow {
  Index size;
  std::array<std::pair<int, int>, 3> counts;
};
constexpr PrintedRow printed_rows[] = {{200, {{{500, 1073}, {408, 849}, {257, 551}}}},
                                       {300, {{{557, 1193}, {442, 913}, {287, 604}}}},
                                       {500, {{{618, 1324}, {490, 1013}, {318, 677}}}},
                                       {700, {{{600, 1278}, {474, 989}, {303, 644}}}},
                                       {1000, {{{585, 1244}, {455, 947}, {295, 568}}}}};

detail::Table::Row table_heading(Format format) {
  if (format != Format::csv) {
    return {"n", "method", "printed k", "k", "printed l", "l", "ms", "solved"};
  }
  return {"n", "method", "printed_k", "k",  "k_min",  "k_max",  "printed_l",
          "l", "l_min",  "l_max",     "ms", "ms_min", "ms_max", "solved"};
}

detail::Table::Row table_row(const PrintedRow& printed, std::size_t method,
                             const detail::Summary& cell, std::int64_t seeds, Format format) {
  using detail::text;
  detail::Table::Row row{text(printed.size), text(table_methods[method])};
  const auto add = [&](const std::vector<double>& sample, bool counts) {
    detail::Spread(sample).append_to(row, format == Format::csv, counts);
  };
  row.push_back(text(printed.counts[method].first));
  add(cell.iterations, true);
  row.push_back(text(printed.counts[method].second));
  add(cell.evaluations, true);
  add(cell.milliseconds, false);
  row.push_back(text(cell.iterations.size(), format == Format::csv ? "" : text("/", seeds)));
  return row;
}

Usage table_usage() {
  return {
      "Usage: lqp table [options]\n\n"
      "Regenerates Table 5.1 of the 2012 paper beside the printed figures: iterations k,\n"
      "evaluations l and time on harker-pang, as median (range) over seeds.\n",
      {{"seeds", "COUNT", "problems per size (default 5)"},
       {"sizes", "N,M", "some of 200,300,500,700,1000 (default all)"},
       {"format", "NAME", "text (default), markdown, csv or latex"}},
      "  lqp table\n  lqp table --seeds 11 --format latex > table.tex\n"};
}

const PrintedRow& printed_row(Index size) {
  for (const PrintedRow& row : printed_rows) {
    if (row.size == size) return row;
  }
  detail::refuse("Table 5.1 has no size ", size, "; it has 200, 300, 500, 700 and 1000");
}

}  // namespace

int table_command(const Words& words) {
  const std::optional<Arguments> arguments = Arguments::parse(words, table_usage());
  if (!arguments) return exit_done;
  const Format format = arguments->format();
  if (format == Format::json) detail::refuse("the table comes as text, markdown, csv or latex");
  const std::int64_t seeds = arguments->count("seeds", 5, 1);
  ProgressLine line;
  CompareOptions options{.seeds = seeds, .solve = {.interrupt = &catch_interrupts()}};
  options.progress = [&](const std::string& run) {
    if (line.due()) line.show(run);
  };
  for (const std::string& size : arguments->list("sizes", "200,300,500,700,1000"))
    options.sizes.push_back(printed_row(to_count(size, "--sizes")).size);
  std::vector<AnyMethod> methods;
  methods.reserve(table_methods.size());
  for (const std::string_view name : table_methods)
    methods.push_back(runtime::make_method({std::string(name)}));
  const Family family{"harker-pang", [](Index size, std::uint64_t seed) {
                        return problems::make("harker-pang", size, seed);
                      }};
  const Comparison comparison = compare(methods, {family}, options);

  detail::Table table{table_heading(format), 2};
  bool all_solved = comparison.complete;
  for (const Case& results : comparison.cases) {
    for (std::size_t m = 0; m < methods.size(); ++m) {
      const detail::Summary cell(results.runs[m]);
      table.rows.push_back(table_row(printed_row(results.size), m, cell, seeds, format));
      all_solved = all_solved && cell.failures.empty();
    }
  }
  line.clear();
  std::cout << table.render(format);
  if (format == Format::text) {
    std::cout << "\nk: iterations, l: evaluations of F; median (range) over " << seeds
              << " seeds.\n"
              << "The printed 568 is below 2k, so it is a misprint.\n";
  }
  return all_solved ? exit_done : exit_not_solved;
}

}  // namespace lqp::cli
