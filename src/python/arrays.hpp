// NumPy's arrays as Eigen's. lqp/_arrays.py brings them into the forms taken here.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>

#include <Eigen/SparseCore>
#include <lqp/support/text.hpp>
#include <lqp/support/types.hpp>

namespace lqp::python {

namespace nb = nanobind;

using Values = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Indices = nb::ndarray<const int, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
/// Whether it is by rows, its order, its values, and for a sparse matrix its starts and indices.
using MatrixParts = std::tuple<bool, Index, Values, std::optional<Indices>, std::optional<Indices>>;

/// Looked up once, when the module loads, and never released.
struct NumPy {
  nb::handle array, empty, of_doubles, of_floats, of_longs, of_ints, of_booleans;

  void load() {
    const nb::module_ module = nb::module_::import_("numpy");
    array = nb::object(module.attr("ndarray")).release();
    empty = nb::object(module.attr("empty")).release();
    const auto dtype = [&](const char* code) { return module.attr("dtype")(code).release(); };
    of_doubles = dtype("d"), of_floats = dtype("f"), of_longs = dtype("l"), of_ints = dtype("i");
    of_booleans = dtype("?");
  }
};
inline NumPy numpy;

inline Eigen::Map<const Vector> mapped(const Values& values) {
  return {values.data(), Index(values.size())};
}

/// The first members of a NumPy array, which its binary interface fixes in versions 1 and 2. Asking
/// for a buffer instead would take a tenth of a small solve.
struct ArrayFields {
  PyObject head;
  char* data;
  int ndim;
  Py_ssize_t *shape, *strides;
  PyObject *base, *dtype;

  /// Null unless the object is exactly a NumPy array, with so many dimensions.
  static const ArrayFields* of(nb::handle value, int dimensions) {
    const auto* const array = reinterpret_cast<const ArrayFields*>(value.ptr());
    return value.type().is(numpy.array) && array->ndim == dimensions ? array : nullptr;
  }
};

/// An array that is yet to be filled. Allocating it in NumPy is several times faster than wrapping
/// a C++ buffer.
template <class Number>
struct NewArray {
  nb::object object;
  Number* values;

  explicit NewArray(Index count) {
    const nb::int_ length(count);
    PyObject* const argument = length.ptr();
    object = std::is_integral_v<Number>
                 ? numpy.empty(count, "intp")
                 : nb::steal(PyObject_Vectorcall(numpy.empty.ptr(), &argument, 1, nullptr));
    if (!object.is_valid()) throw nb::python_error();
    values = reinterpret_cast<Number*>(ArrayFields::of(object, 1)->data);
  }
};

template <class Number>
nb::object to_array(const Number* values, Index count) {
  NewArray<Number> array(count);
  std::copy_n(values, count, array.values);
  return std::move(array.object);
}
inline nb::object to_array(ConstVectorRef values) { return to_array(values.data(), values.size()); }

/// Calls `use` with an Eigen map of the matrix. One that is not square is by rows.
template <class Use>
void with_map(const MatrixParts& parts, Use use, std::optional<Index> columns = {}) {
  const auto& [by_rows, n, values, starts, indices] = parts;
  const Index order = columns.value_or(n);
  if (!starts || !indices) {
    using ByRows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
    return by_rows ? use(Eigen::Map<const ByRows>(values.data(), n, order))
                   : use(Eigen::Map<const Matrix>(values.data(), n, n));
  }
  const int *first = starts->data(), *inner = indices->data();
  if (Index(starts->size()) != n + 1 || first[0] != 0 || !std::is_sorted(first, first + n + 1) ||
      std::size_t(first[n]) > std::min(values.size(), indices->size()) ||
      !std::all_of(inner, inner + first[n], [order](int i) { return i >= 0 && i < order; })) {
    detail::refuse("the index arrays of the sparse matrix are damaged");
  }
  by_rows ? use(Eigen::Map<const Eigen::SparseMatrix<double, Eigen::RowMajor>>(
                n, order, first[n], first, inner, values.data()))
          : use(Eigen::Map<const Eigen::SparseMatrix<double>>(n, n, first[n], first, inner,
                                                              values.data()));
}

}  // namespace lqp::python
