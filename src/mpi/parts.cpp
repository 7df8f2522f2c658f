#include "mpi/parts.hpp"

#include <lqp/problems/harker_pang.hpp>
#include <lqp/problems/obstacle.hpp>
#include <numeric>

#include "io/read.hpp"
#include "mpi/binary_file.hpp"
#include "problems/catalogue.hpp"

namespace lqp::mpi {
namespace {

/// `row(i, visit)` visits the entries of row i.
template <class Row>
Parts generate(Index size, Index longest_row, Row row) {
  Parts parts{Layout(size), {}};
  parts.rows.reserve(parts.layout.count(), parts.layout.count() * longest_row);
  for (Index i = parts.layout.first(); i < parts.layout.first() + parts.layout.count(); ++i) {
    row(i, [&](Index j, double value) { parts.rows.add(j, value); });
    parts.rows.end_row();
  }
  return parts;
}

std::optional<Parts> generate_built_in(const cli::Arguments& arguments, double share) {
  const problems::Listing& listing = problems::find(arguments.text("problem"));
  const Index size = arguments.count("size", listing.default_size);
  problems::require_size(listing, size, share);
  if (listing.name.starts_with("obstacle")) {
    const problems::ObstacleGrid grid(size, listing.growth);
    Parts parts = generate(grid.size(), grid.most_entries_in_a_row(),
                           [&](Index i, auto visit) { grid.row(i, visit); });
    parts.q = Vector::NullaryExpr(parts.layout.count(),
                                  [&](Index k) { return grid.q(parts.layout.first() + k); });
    return parts;
  }
  if (listing.name == "murty") {
    Parts parts = generate(size, size, [](Index i, auto visit) {
      for (Index j = 0; j <= i; ++j) visit(j, j < i ? 2 : 1);
    });
    parts.q.setConstant(parts.layout.count(), -1);
    return parts;
  }
  if (!listing.name.starts_with("harker-pang")) return std::nullopt;
  const Layout layout(size);
  const problems::HarkerPangData data(size, arguments.count("seed", 1),
                                      listing.name.ends_with("hard") ? 0 : 500, layout.first(),
                                      layout.count());
  Parts parts = generate(size, size, [&](Index i, auto visit) {
    for (Index j = 0; j < size; ++j) visit(j, data.m(i - layout.first(), j));
  });
  parts.q = data.q;
  parts.d = data.d;
  return parts;
}

std::optional<Vector> load_part(const cli::Arguments& arguments, const std::string& flag,
                                const Layout& layout, io::LabelOrder& order) {
  if (!arguments.has(flag)) return std::nullopt;
  const std::string word = arguments.text(flag);
  if (io::parse_number(word)) return cli::number_or_file(arguments, flag, layout.count(), order);
  if (is_binary_file(word)) return load_binary_vector(word, layout, cli::infinite_in(flag));
  std::optional<Vector> whole;
  on_first_rank([&] { whole = cli::number_or_file(arguments, flag, layout.size(), order); });
  if (from_first_rank(whole.has_value()) == 0) return std::nullopt;
  return layout.scatter(whole.value_or(Vector()));
}

Rows rows_of(const Structure<double>& f) {
  Rows rows;
  rows.starts.assign(f.q->size() + 1, 0);
  f.for_each_entry([&](Index i, Index /*j*/, double value) { rows.starts[i + 1] += value != 0; });
  std::partial_sum(rows.starts.begin(), rows.starts.end(), rows.starts.begin());
  rows.columns.resize(rows.starts.back());
  rows.values.resize(rows.starts.back());
  std::vector<PetscInt> next = rows.starts;
  f.for_each_entry([&](Index i, Index j, double value) {
    if (value == 0) return;
    rows.columns[next[i]] = PetscInt(j);
    rows.values[next[i]++] = value;
  });
  return rows;
}

}  // namespace

std::optional<Parts> make_in_place(const cli::Arguments& arguments) {
  cli::require_one_source(arguments);
  std::optional<Parts> parts;
  io::LabelOrder order;
  const double share = share_of_this_machine();
  if (arguments.has("problem")) together([&] { parts = generate_built_in(arguments, share); });
  if (arguments.has("matrix") && is_binary_file(arguments.text("matrix"))) {
    auto [layout, rows] = load_binary_matrix(arguments.text("matrix"));
    parts = Parts{layout, std::move(rows), *load_part(arguments, "vector", layout, order)};
    parts->d = load_part(arguments, "arctan", layout, order);
  }
  if (!parts) return parts;
  if (auto lower = load_part(arguments, "lower", parts->layout, order)) parts->lower = *lower;
  if (auto upper = load_part(arguments, "upper", parts->layout, order)) parts->upper = *upper;
  if (auto start = load_part(arguments, "start", parts->layout, order)) parts->start = *start;
  return parts;
}

std::optional<Parts> scatter_input(const cli::Input& input) {
  const Index size = input.start.size();
  Rows rows;
  Vector q, lower, upper;
  bool has_matrix = false;
  on_first_rank([&] {
    if (!input.make_function) return;
    const AnyFunction function = input.make_function();
    const auto f = detail::structure_of<double>(function);
    has_matrix = f.has_matrix();
    if (!has_matrix) return;
    rows = rows_of(f);
    q = *f.q;
    lower = Vector::NullaryExpr(size, [&](Index i) { return input.lower[i]; });
    upper = Vector::NullaryExpr(size, [&](Index i) { return input.upper[i]; });
  });
  if (from_first_rank(has_matrix) == 0) return std::nullopt;
  const Layout layout(from_first_rank(size));
  Parts parts{layout,
              layout.scatter(rows),
              layout.scatter(q),
              {},
              layout.scatter(lower),
              layout.scatter(upper),
              layout.scatter(input.start)};
  if (from_first_rank(input.arctan.has_value()) != 0)
    parts.d = layout.scatter(input.arctan.value_or(Vector()));
  return parts;
}

}  // namespace lqp::mpi
