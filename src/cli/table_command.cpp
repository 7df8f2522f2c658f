#include <iostream>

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

struct Cell {
  std::vector<double> iterations, evaluations, milliseconds;

  void add(const Result& result) {
    if (!result.solved()) return;
    iterations.push_back(double(result.iterations));
    evaluations.push_back(double(result.evaluations));
    milliseconds.push_back(1e3 * result.seconds);
  }
};

detail::Table::Row table_heading(Format format) {
  if (format != Format::csv) {
    return {"n", "method", "printed k", "k", "printed l", "l", "ms", "solved"};
  }
  return {"n", "method", "printed_k", "k",  "k_min",  "k_max",  "printed_l",
          "l", "l_min",  "l_max",     "ms", "ms_min", "ms_max", "solved"};
}

detail::Table::Row table_row(const PrintedRow& printed, std::size_t method, const Cell& cell,
                             std::int64_t seeds, Format format) {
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

const PrintedRow& printed_row(const std::string& size) {
  for (const PrintedRow& row : printed_rows) {
    if (row.size == to_count(size, "--sizes")) return row;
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
  std::vector<PrintedRow> wanted;
  for (const std::string& size : arguments->list("sizes", "200,300,500,700,1000")) {
    wanted.push_back(printed_row(size));
  }

  const std::atomic<bool>& interrupt = catch_interrupts();
  detail::Table table{table_heading(format), 2};
  bool all_solved = true;
  ProgressLine line;
  for (const PrintedRow& printed : wanted) {
    std::array<Cell, table_methods.size()> cells;
    for (std::int64_t seed = 1; seed <= seeds && !interrupt; ++seed) {
      if (line.due()) line.show(detail::text("n = ", printed.size, ", seed ", seed, " of ", seeds));
      const problems::Instance instance = problems::make("harker-pang", printed.size, seed);
      for (std::size_t m = 0; m < cells.size(); ++m) {
        const AnyMethod method = runtime::make_method({std::string(table_methods[m])});
        cells[m].add(runtime::solve(instance.problem, instance.starts[0], method,
                                    {.interrupt = &interrupt}));
      }
    }
    for (std::size_t m = 0; m < cells.size(); ++m) {
      table.rows.push_back(table_row(printed, m, cells[m], seeds, format));
      all_solved = all_solved && std::ssize(cells[m].iterations) == seeds;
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
