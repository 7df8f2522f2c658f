#include "io/read.hpp"

#include <new>
#include <utility>

#include "io/fclib.hpp"
#include "io/label_order.hpp"
#include "io/matrix_market.hpp"
#include "io/named_arrays.hpp"
#include "io/npy.hpp"
#include "io/other_kinds.hpp"
#include "io/parse.hpp"
#include "io/petsc_file.hpp"
#include "io/siconos.hpp"
#include "io/table.hpp"

namespace lqp::io {
namespace {

constexpr std::string_view not_a_whole_problem =
    "this holds one matrix or vector, not a whole problem; use --matrix and --vector";

template <class Parse>
auto parse_or_name_kind(Source source, Parse parse) {
  try {
    return parse();
  } catch (const FileError&) {
    refuse_other_kind(source);
    throw;
  }
}

bool is_square_table(Source source) {
  try {
    const Matrix table = parse_table(source, Shape::matrix, Infinite::allowed);
    return table.rows > 1 && table.rows == table.columns;
  } catch (const FileError&) {
    return false;
  }
}

// A Siconos file has no mark of its own, so it is what is left when nothing else fits.
ProblemData parse_unmarked_problem(Source source) {
  try {
    if (!has_extension(source.name, ".csv")) return parse_siconos(source);
  } catch (const FileError&) {
    if (!is_square_table(source)) throw;
  }
  throw FileError(source.name, not_a_whole_problem);
}

// Content decides. The extension only keeps a damaged file from passing for a table: without its
// banner, a coordinate file is a good table of three columns.
Matrix parse_any_format(Input& input, Shape shape, Infinite infinite, std::string_view array) {
  const Source source = input.source();
  if (is_archive(source.bytes)) return read_named(source, array, infinite);
  if (is_npy(source.bytes)) return parse_npy(source, infinite, input.release_storage());
  if (is_petsc(source.bytes)) return parse_petsc(source, shape, infinite);
  if (is_hdf5(source.bytes)) refuse_other_kind(source);
  if (source.bytes.empty()) throw FileError(source.name, "the file is empty");
  if (is_matrix_market(source.bytes)) return parse_matrix_market(source, infinite);
  return parse_or_name_kind(source, [&] {
    if (has_extension(source.name, ".mtx") || has_extension(source.name, ".mtx.gz")) {
      return parse_matrix_market(source, infinite);
    }
    return parse_table(source, shape, infinite);
  });
}

LabelledVector parse_labelled_vector(Input input, Infinite infinite, std::string_view array) {
  const std::string name(input.source().name);
  const bool is_array = is_archive(input.source().bytes) || is_npy(input.source().bytes);
  Matrix matrix = parse_any_format(input, Shape::vector, infinite, array);
  std::vector<Labels> labels =
      std::move(matrix.columns == 1 ? matrix.row_labels : matrix.column_labels);
  return {flatten(name, std::move(matrix)), std::move(labels), is_array};
}

template <class Parse>
auto load_and_parse(const std::string& path, Parse parse) {
  try {
    return parse(Input(path));
  } catch (const std::bad_alloc&) {
    throw FileError(path, "not enough memory to read it");
  }
}

}  // namespace

Matrix parse_matrix(Input input) {
  const std::string name(input.source().name);
  Matrix matrix = parse_any_format(input, Shape::matrix, Infinite::refused, "M");
  align_columns(name, matrix);
  return matrix;
}

std::vector<double> parse_vector(Input input, Infinite infinite, std::string_view array) {
  return parse_labelled_vector(std::move(input), infinite, array).values;
}

ProblemData parse_problem(const Input& input) {
  const Source source = input.source();
  if (is_archive(source.bytes)) return read_named_problem(source);
  if (is_hdf5(source.bytes)) return parse_fclib(source);
  if (is_petsc(source.bytes))
    throw FileError(source.name, "give a PETSc file to --matrix and --vector; F is Mx + q");
  if (is_npy(source.bytes) || is_matrix_market(source.bytes)) {
    throw FileError(source.name, not_a_whole_problem);
  }
  return parse_or_name_kind(source, [&] { return parse_unmarked_problem(source); });
}

Matrix read_matrix(const std::string& path) { return load_and_parse(path, parse_matrix); }

std::vector<double> read_vector(const std::string& path, Infinite infinite,
                                std::string_view array) {
  return read_labelled_vector(path, infinite, array).values;
}

LabelledVector read_labelled_vector(const std::string& path, Infinite infinite,
                                    std::string_view array) {
  return load_and_parse(
      path, [&](Input input) { return parse_labelled_vector(std::move(input), infinite, array); });
}

ProblemData read_problem(const std::string& path) { return load_and_parse(path, parse_problem); }

}  // namespace lqp::io
