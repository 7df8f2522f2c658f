#include "io/archive.hpp"
#include "io/error.hpp"

#if defined(LQP_HAS_MATIO)
#include <matio.h>

#include <climits>
#include <cmath>
#include <fstream>
#include <memory>

#include "io/layout.hpp"
#include "io/mat5.hpp"
#include "io/memory.hpp"
#include "io/temporary_file.hpp"

namespace lqp::io {
namespace {

// matio reports damage to a log and may then go on with zeros.
thread_local bool matio_complained = false;

using Variable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

bool is_version_7_3(std::string_view bytes) { return bytes[bytes[126] == 'M' ? 124 : 125] == 2; }

// h5py, and so hdf5storage, marks the name of a variable's class as padded with zeros. matio then
// drops its last letter and knows no "doubl". MATLAB's own mark, "ended by a zero", cures that.
void mark_classes_as_matlab_does(std::string_view bytes, std::ostream& copy) {
  constexpr std::string_view padded_class("MATLAB_class\0\0\0\0\x13\x01", 18);
  for (std::size_t at = bytes.find(padded_class); at != std::string_view::npos;
       at = bytes.find(padded_class, at + 1)) {
    copy.seekp(static_cast<std::streamoff>(at + padded_class.size() - 1)).put('\0');
  }
}

std::vector<double> to_doubles(const std::string& label, const void* data, matio_types type,
                               std::size_t count) {
  const auto from = [&]<class T>(T /*type*/) {
    const auto* first = static_cast<const T*>(data);
    return std::vector<double>(first, first + count);
  };
  if (count == 0) return {};
  switch (data == nullptr ? MAT_T_UNKNOWN : type) {
    case MAT_T_DOUBLE:
      return from(double{});
    case MAT_T_SINGLE:
      return from(float{});
    case MAT_T_INT8:
      return from(std::int8_t{});
    case MAT_T_UINT8:
      return from(std::uint8_t{});
    case MAT_T_INT16:
      return from(std::int16_t{});
    case MAT_T_UINT16:
      return from(std::uint16_t{});
    case MAT_T_INT32:
      return from(std::int32_t{});
    case MAT_T_UINT32:
      return from(std::uint32_t{});
    case MAT_T_INT64:
      return from(std::int64_t{});
    case MAT_T_UINT64:
      return from(std::uint64_t{});
    default:
      throw FileError(label, "its data is damaged");
  }
}

Matrix sparse_variable(const std::string& label, const matvar_t& variable) {
  const auto rows = static_cast<int>(variable.dims[0]),
             columns = static_cast<int>(variable.dims[1]);
  const auto* m = static_cast<const mat_sparse_t*>(variable.data);
  if (m == nullptr || m->njc != columns + 1U || m->jc[columns] > std::min(m->nir, m->ndata)) {
    throw FileError(label, "its data is damaged");
  }
  const std::vector<double> values = to_doubles(label, m->data, variable.data_type, m->jc[columns]);
  std::vector<Triplet> entries;
  for (int j = 0; j < columns; ++j) {
    for (std::size_t p = m->jc[j]; p < m->jc[j + 1]; ++p) {
      if (p != entries.size() || p >= values.size() || m->ir[p] >= variable.dims[0])
        throw FileError(label, "its data is damaged");
      entries.push_back({static_cast<int>(m->ir[p]), j, values[p]});
    }
  }
  return compress(label, rows, columns, std::move(entries));
}

Matrix read_variable(mat_t* file, Source source, const std::string& name, Infinite infinite) {
  const std::string label = std::string(source.name) + ": " + quote(name);
  matio_complained = false;
  const Variable header(Mat_VarReadInfo(file, name.c_str()), Mat_VarFree);
  if (header && header->class_type == MAT_C_CELL) {
    throw FileError(label, "this is not a real matrix or vector, but a cell array or Python list");
  }
  if (!header || header->class_type < MAT_C_SPARSE || header->class_type > MAT_C_UINT64 ||
      header->rank != 2 || header->isComplex != 0) {
    throw FileError(label, "this is not a real matrix or vector");
  }
  const std::size_t rows = header->dims[0], columns = header->dims[1];
  if (rows > INT_MAX || columns > INT_MAX) throw FileError(label, "too many rows or columns");
  const bool sparse = header->class_type == MAT_C_SPARSE;
  if (sparse) require_sparse_memory(label, static_cast<int>(rows), static_cast<int>(columns), 0);
  if (!sparse) require_memory(label, 16 * static_cast<double>(rows * columns));
  // Nothing deflates to less than a thousandth of its size.
  if (!sparse && rows * columns / 1100 > source.bytes.size())
    throw FileError(label, "it claims more than the file can hold");

  const Variable variable(Mat_VarRead(file, name.c_str()), Mat_VarFree);
  if (!variable || matio_complained) throw FileError(label, "its data is damaged");
  Matrix matrix = sparse ? sparse_variable(label, *variable)
                         : dense_from_columns(static_cast<int>(rows), static_cast<int>(columns),
                                              to_doubles(label, variable->data, variable->data_type,
                                                         rows * columns));
  for (std::size_t k = 0; k < matrix.values.size(); ++k) {
    if (std::isnan(matrix.values[k]) ||
        (std::isinf(matrix.values[k]) && infinite == Infinite::refused)) {
      throw FileError(label, (sparse ? "nonzero " : "element ") + std::to_string(k + 1) + " is " +
                                 std::to_string(matrix.values[k]));
    }
  }
  return matrix;
}

}  // namespace

Archive open_mat(Source source) {
  Mat_LogInitFunc("lqp", [](int /*level*/, char* /*message*/) { matio_complained = true; });
  const auto copy = std::make_shared<TemporaryFile>();
  std::ofstream out(copy->path(), std::ios::binary);
  std::set<std::string> damaged;
  if (is_version_7_3(source.bytes)) {
    out << source.bytes;
    mark_classes_as_matlab_does(source.bytes, out);
  } else {
    damaged = copy_mat5_for_matio(source, out);
  }
  if (!out.flush()) throw FileError(source.name, "cannot copy it to " + copy->path());
  matio_complained = false;
  mat_t* const opened = Mat_Open(copy->path().c_str(), MAT_ACC_RDONLY);
  if (opened == nullptr) throw FileError(source.name, "the MAT-file is damaged");
  const std::shared_ptr<mat_t> file(opened, Mat_Close);
  Archive archive{{}, [copy, file, source, damaged](const std::string& name, Infinite infinite) {
                    if (damaged.contains(name))
                      throw FileError(
                          source.name,
                          quote(name) + ": its data is damaged, and does not fit its shape");
                    return read_variable(file.get(), source, name, infinite);
                  }};
  while (const Variable next{Mat_VarReadNextInfo(opened), Mat_VarFree}) {
    if (next->name != nullptr) archive.names.emplace_back(next->name);
  }
  // A bound that could not be read must not pass for one that is absent.
  if (matio_complained) throw FileError(source.name, "the MAT-file is damaged");
  return archive;
}

}  // namespace lqp::io

#else

lqp::io::Archive lqp::io::open_mat(Source source) {
  throw FileError(source.name, "this lqp was built without matio, which MAT-files need");
}

#endif
