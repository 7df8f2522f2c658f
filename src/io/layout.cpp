#include "io/layout.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <string>
#include <utility>

#include "io/error.hpp"
#include "io/memory.hpp"

namespace lqp::io {
namespace {

// In tiles, so that both sides of the diagonal stay in the cache.
void transpose_square(std::vector<double>& values, std::size_t n) {
  constexpr std::size_t tile = 32;
  for (std::size_t top = 0; top < n; top += tile) {
    for (std::size_t left = 0; left <= top; left += tile) {
      for (std::size_t i = top; i < std::min(top + tile, n); ++i) {
        for (std::size_t j = left; j < std::min(left + tile, i); ++j) {
          std::swap(values[i * n + j], values[j * n + i]);
        }
      }
    }
  }
}

// A counting sort. It is stable, so duplicates are later summed in the order of the file.
std::vector<Triplet> sorted_by(int Triplet::*key, int size, const std::vector<Triplet>& entries) {
  std::vector<int> next(static_cast<std::size_t>(size) + 1);
  for (const Triplet& entry : entries) ++next[entry.*key + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<Triplet> sorted(entries.size());
  for (const Triplet& entry : entries) sorted[next[entry.*key]++] = entry;
  return sorted;
}

template <class Visit>
void for_each_nonzero(const Matrix& matrix, Visit visit) {
  for (int j = 0; j < matrix.columns; ++j) {
    const std::ptrdiff_t first = matrix.sparse ? matrix.starts[j] : j * matrix.rows;
    const std::ptrdiff_t end = matrix.sparse ? matrix.starts[j + 1] : first + matrix.rows;
    for (std::ptrdiff_t k = first; k < end; ++k) {
      const int i = matrix.sparse ? matrix.indices[k] : static_cast<int>(k - first);
      if (matrix.values[k] != 0) visit(i, j, matrix.values[k]);
    }
  }
}

}  // namespace

void require_sparse_memory(std::string_view name, int rows, int columns, double entries) {
  // A few bytes of header can claim any order. The matrix is of no use without room for some
  // vectors of that length, so they count too.
  constexpr double bytes_per_variable = 16 * sizeof(double);
  require_memory(name,
                 bytes_per_variable * std::max(rows, columns) + 2 * sizeof(Triplet) * entries);
}

Matrix compress(std::string_view name, int rows, int columns, std::vector<Triplet> entries) {
  if (entries.size() > std::numeric_limits<int>::max()) {
    throw FileError(name, "more entries than the limit of 2147483647");
  }
  const auto position = [](const Triplet& entry) { return std::pair(entry.column, entry.row); };
  if (!std::ranges::is_sorted(entries, {}, position)) {
    entries = sorted_by(&Triplet::row, rows, entries);
    entries = sorted_by(&Triplet::column, columns, entries);
  }

  Matrix matrix;
  matrix.rows = rows;
  matrix.columns = columns;
  matrix.sparse = true;
  matrix.starts.resize(static_cast<std::size_t>(columns) + 1);
  matrix.values.reserve(entries.size());
  matrix.indices.reserve(entries.size());
  for (std::size_t k = 0; k < entries.size(); ++k) {
    const Triplet& entry = entries[k];
    if (k == 0 || position(entry) != position(entries[k - 1])) {
      matrix.values.push_back(entry.value);
      matrix.indices.push_back(entry.row);
      ++matrix.starts[entry.column + 1];
      continue;
    }
    matrix.values.back() += entry.value;
    if (!std::isfinite(matrix.values.back())) {
      throw FileError(name, "the entries at row " + std::to_string(entry.row + 1) + ", column " +
                                std::to_string(entry.column + 1) + " have no finite sum");
    }
  }
  std::partial_sum(matrix.starts.begin(), matrix.starts.end(), matrix.starts.begin());
  return matrix;
}

bool is_triangular(const Matrix& matrix) {
  bool above = false, below = false;
  for_each_nonzero(matrix, [&](int i, int j, double /*value*/) {
    above = above || i < j;
    below = below || i > j;
  });
  return !above || !below;
}

Matrix mirrored(std::string_view name, const Matrix& triangle) {
  std::vector<Triplet> entries;
  for_each_nonzero(triangle, [&](int i, int j, double value) {
    entries.push_back({i, j, value});
    if (i != j) entries.push_back({j, i, value});
  });
  const auto size = static_cast<int>(triangle.rows);
  return compress(name, size, size, std::move(entries));
}

void require_entries(std::string_view name, const Matrix& matrix, Infinite infinite) {
  const auto bad = std::ranges::find_if(matrix.values, [&](double value) {
    return infinite == Infinite::allowed ? std::isnan(value) : !std::isfinite(value);
  });
  if (bad == matrix.values.end()) return;
  const std::ptrdiff_t at = bad - matrix.values.begin();
  const std::ptrdiff_t row = matrix.sparse ? matrix.indices[at] : at % matrix.rows;
  const std::ptrdiff_t column =
      matrix.sparse ? std::ranges::upper_bound(matrix.starts, at) - matrix.starts.begin() - 1
                    : at / matrix.rows;
  throw FileError(name, "the entry at row " + std::to_string(row + 1) + ", column " +
                            std::to_string(column + 1) +
                            (std::isnan(*bad) ? " is NaN or beyond the range of a double"
                                              : " is infinite, which only a bound may be"));
}

Matrix dense_from_rows(std::ptrdiff_t rows, std::ptrdiff_t columns, std::vector<double> values) {
  if (rows == columns) {
    transpose_square(values, static_cast<std::size_t>(rows));
  } else if (rows > 1 && columns > 1) {
    std::vector<double> by_column(values.size());
    for (std::ptrdiff_t i = 0; i < rows; ++i) {
      for (std::ptrdiff_t j = 0; j < columns; ++j)
        by_column[j * rows + i] = values[i * columns + j];
    }
    values = std::move(by_column);
  }
  return dense_from_columns(rows, columns, std::move(values));
}

Matrix dense_from_columns(std::ptrdiff_t rows, std::ptrdiff_t columns, std::vector<double> values) {
  Matrix matrix;
  matrix.rows = rows;
  matrix.columns = columns;
  matrix.values = std::move(values);
  return matrix;
}

}  // namespace lqp::io
