#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "io/matrix.hpp"
#include "io/read.hpp"

namespace lqp::io {

/// One entry of a sparse matrix, with indices from 0.
struct Triplet {
  int row;
  int column;
  double value;
};

/// Throws a FileError unless a sparse matrix of this size can be built and then used.
void require_sparse_memory(std::string_view name, int rows, int columns, double entries);

/// Compressed columns from entries in any order. Duplicates are summed.
Matrix compress(std::string_view name, int rows, int columns, std::vector<Triplet> entries);

/// Whether one side of the diagonal holds only zeros.
bool is_triangular(const Matrix& matrix);

/// The symmetric matrix of which this square one is a triangle.
Matrix mirrored(std::string_view name, const Matrix& triangle);

/// Throws a FileError that gives the place of the first NaN, or of an infinity that is refused.
void require_entries(std::string_view name, const Matrix& matrix, Infinite infinite);

/// A dense matrix from values in row order. A square one is transposed in place.
Matrix dense_from_rows(std::ptrdiff_t rows, std::ptrdiff_t columns, std::vector<double> values);

/// A dense matrix from values in column order.
Matrix dense_from_columns(std::ptrdiff_t rows, std::ptrdiff_t columns, std::vector<double> values);

}  // namespace lqp::io
