#include "io/fclib.hpp"

#include <climits>
#include <cmath>

#include "io/hdf5_file.hpp"
#include "io/layout.hpp"

namespace lqp::io {
namespace {

class FclibParser {
 public:
  explicit FclibParser(Source source) : name_(source.name), file_(source) {}

  ProblemData parse() {
    for (const char* rolling : {"fclib_global_rolling", "fclib_local_rolling"}) {
      if (file_.has(rolling)) file_.fail(rolling, "lqp does not solve rolling friction");
    }
    const bool local = file_.has("fclib_local");
    if (!local && !file_.has("fclib_global")) {
      throw FileError(name_,
                      "this is an HDF5 file without fclib_local or fclib_global; "
                      "save other problems as .npz or .mat");
    }
    const std::string root = local ? "fclib_local/" : "fclib_global/";
    if (file_.has(root + "vectors/mu_r"))
      file_.fail(root + "vectors/mu_r", "lqp does not solve rolling friction");
    for (const char* part : {"V", "R", "G"}) {
      if (file_.has(root + part))
        file_.fail(root + part, "lqp does not solve contact with equality constraints");
    }
    const int dimension = read_integer(root + "spacedim", 0);
    if (dimension != 2 && dimension != 3)
      file_.fail(root + "spacedim", unsupported_dimension(dimension));

    ProblemData problem;
    problem.mu = read_coefficients(root + "vectors/mu");
    const auto size = dimension * std::ssize(*problem.mu);
    problem.vector = read_vector(root + (local ? "vectors/q" : "vectors/w"), size);
    if (local) {
      problem.matrix = read_matrix(root + "W", size, size);
      return problem;
    }
    const int freedoms = read_integer(root + "M/n", 0);
    std::vector<double> forces = read_vector(root + "vectors/f", freedoms);
    problem.bodies = {whole_mass(name_, read_matrix(root + "M", freedoms, freedoms)),
                      read_matrix(root + "H", freedoms, size), std::move(forces)};
    return problem;
  }

 private:
  [[noreturn]] void fail_at(const std::string& path, std::size_t k,
                            const std::string& cause) const {
    file_.fail(path, "entry " + std::to_string(k + 1) + " " + cause);
  }

  [[nodiscard]] int integer_at(const std::string& path, const std::vector<double>& values,
                               std::size_t k, int least, int most) const {
    if (k >= values.size()) fail_at(path, k, "is missing");
    if (!(values[k] >= least && values[k] <= most) || values[k] != std::floor(values[k])) {
      fail_at(
          path, k,
          "must be a whole number from " + std::to_string(least) + " to " + std::to_string(most));
    }
    return static_cast<int>(values[k]);
  }

  [[nodiscard]] double finite_at(const std::string& path, const std::vector<double>& values,
                                 std::size_t k) const {
    if (k >= values.size()) fail_at(path, k, "is missing");
    if (!std::isfinite(values[k])) fail_at(path, k, "is " + std::to_string(values[k]));
    return values[k];
  }

  [[nodiscard]] int read_integer(const std::string& path, int least) const {
    return integer_at(path, file_.numbers(path), 0, least, INT_MAX);
  }

  [[nodiscard]] std::vector<double> read_vector(const std::string& path,
                                                std::ptrdiff_t size) const {
    std::vector<double> values = file_.numbers(path);
    if (std::ssize(values) != size) {
      file_.fail(path, "it has " + std::to_string(values.size()) + " entries, but must have " +
                           std::to_string(size));
    }
    for (std::size_t k = 0; k < values.size(); ++k) values[k] = finite_at(path, values, k);
    return values;
  }

  [[nodiscard]] std::vector<double> read_coefficients(const std::string& path) const {
    std::vector<double> mu = file_.numbers(path);
    for (std::size_t k = 0; k < mu.size(); ++k) {
      if (finite_at(path, mu, k) < 0) fail_at(path, k, "is negative");
    }
    return mu;
  }

  [[nodiscard]] Matrix read_matrix(const std::string& path, std::ptrdiff_t wanted_rows,
                                   std::ptrdiff_t wanted_columns) const {
    const int rows = read_integer(path + "/m", 0), columns = read_integer(path + "/n", 0);
    if (rows != wanted_rows || columns != wanted_columns) {
      file_.fail(path, "it is " + shape_text(rows, columns) + ", but must be " +
                           shape_text(wanted_rows, wanted_columns));
    }
    const int count = read_integer(path + "/nz", -2);
    const std::string p_path = path + "/p", i_path = path + "/i", x_path = path + "/x";
    const auto p = file_.numbers(p_path), i = file_.numbers(i_path), x = file_.numbers(x_path);
    std::vector<Triplet> entries;
    entries.reserve(x.size());
    for (int k = 0; k < count; ++k) {
      entries.push_back({integer_at(i_path, i, k, 0, rows - 1),
                         integer_at(p_path, p, k, 0, columns - 1), finite_at(x_path, x, k)});
    }
    const bool by_rows = count == -2;
    const int lines = count >= 0 ? 0 : by_rows ? rows : columns;
    for (int line = 0, k = lines > 0 ? integer_at(p_path, p, 0, 0, 0) : 0; line < lines; ++line) {
      for (const int end = integer_at(p_path, p, line + 1, k, INT_MAX); k < end; ++k) {
        const int across = integer_at(i_path, i, k, 0, (by_rows ? columns : rows) - 1);
        entries.push_back(
            {by_rows ? line : across, by_rows ? across : line, finite_at(x_path, x, k)});
      }
    }
    require_sparse_memory(name_, rows, columns, static_cast<double>(entries.size()));
    return compress(name_, rows, columns, std::move(entries));
  }

  std::string_view name_;
  Hdf5File file_;
};

}  // namespace

ProblemData parse_fclib(Source source) { return FclibParser(source).parse(); }

}  // namespace lqp::io
