// The arguments of a solve. Plain ones are read here, since a small solve takes less time than a
// few lines of Python; all others, and the error messages, are left to lqp/_arrays.py.
#pragma once

#include <cstring>
#include <lqp/problem/options.hpp>
#include <lqp/problem/terms.hpp>

#include "python/arrays.hpp"

namespace lqp::python {

inline nb::object converter(const char* name) {
  return nb::module_::import_("lqp._arrays").attr(name);
}

inline bool read_number(nb::handle value, double& out) {
  if (PyFloat_Check(value.ptr())) {
    out = PyFloat_AS_DOUBLE(value.ptr());
    return true;
  }
  if (!PyLong_CheckExact(value.ptr())) return false;
  int overflow = 0;
  out = double(PyLong_AsLongLongAndOverflow(value.ptr(), &overflow));
  return overflow == 0;
}

/// The items of a list or a tuple.
inline std::optional<std::span<PyObject*>> items_of(nb::handle value) {
  if (!PyList_CheckExact(value.ptr()) && !PyTuple_CheckExact(value.ptr())) return {};
  return std::span(PySequence_Fast_ITEMS(value.ptr()), PySequence_Fast_GET_SIZE(value.ptr()));
}

/// Copies an array of one or two dimensions, which has the shape of `out`.
template <class Out>
bool read_array(const ArrayFields& array, Out& out) {
  const auto copy = [&]<class Number>(nb::handle dtype, Number number) {
    if (array.dtype != dtype.ptr()) return false;
    const Index down = array.strides[0], across = array.strides[array.ndim - 1];
    for (Index j = 0; j < out.cols(); ++j) {
      for (Index i = 0; i < out.rows(); ++i) {
        std::memcpy(&number, array.data + i * down + j * across, sizeof number);
        out(i, j) = double(number);
      }
    }
    return true;
  };
  return copy(numpy.of_doubles, 0.0) || copy(numpy.of_floats, 0.0F) || copy(numpy.of_longs, 0L) ||
         copy(numpy.of_ints, 0);
}

inline bool read_vector(nb::handle value, Vector& out) {
  if (const auto items = items_of(value)) {
    out.resize(std::ssize(*items));
    for (Index i = 0; i < out.size(); ++i) {
      if (!read_number((*items)[i], out[i])) return false;
    }
    return true;
  }
  const ArrayFields* const array = ArrayFields::of(value, 1);
  if (array == nullptr) return false;
  out.resize(array->shape[0]);
  if (array->dtype != numpy.of_doubles.ptr() || array->strides[0] != sizeof(double))
    return read_array(*array, out);
  std::copy_n(array->data, out.size() * sizeof(double), reinterpret_cast<char*>(out.data()));
  return true;
}

using DenseRows = LinearMap::DenseRows;

inline bool is_square(nb::handle value, Index size) {
  const ArrayFields* const array = ArrayFields::of(value, 2);
  return array != nullptr && array->shape[0] == size && array->shape[1] == size;
}

/// Calls `use` with a map of a matrix of doubles that lies row after row, or column after column.
bool with_plain_matrix(nb::handle value, auto use) {
  const ArrayFields* const array = ArrayFields::of(value, 2);
  if (array == nullptr || array->dtype != numpy.of_doubles.ptr() ||
      reinterpret_cast<std::uintptr_t>(array->data) % alignof(double) != 0)
    return false;
  const auto* const values = reinterpret_cast<const double*>(array->data);
  const Index rows = array->shape[0], columns = array->shape[1], step = sizeof(double);
  if (array->strides[1] == step && array->strides[0] == step * columns)
    return use(Eigen::Map<const DenseRows>(values, rows, columns)), true;
  if (array->strides[0] == step && array->strides[1] == step * rows)
    return use(Eigen::Map<const Matrix>(values, rows, columns)), true;
  return false;
}

inline bool read_matrix(nb::handle value, Index size, Matrix& out) {
  out.resize(size, size);
  if (const auto rows = items_of(value)) {
    if (std::ssize(*rows) != size) return false;
    Vector row;
    for (Index i = 0; i < size; ++i) {
      if (!read_vector((*rows)[i], row) || row.size() != size) return false;
      out.row(i) = row;
    }
    return true;
  }
  return is_square(value, size) && read_array(*ArrayFields::of(value, 2), out);
}

/// One number stands for all components. It allocates nothing if `out` has the size already.
inline void read_into(Vector& out, nb::handle value, const char* name, Index size) {
  if (double all = 0; read_number(value, all)) return void(out.setConstant(size, all));
  if (!read_vector(value, out) || out.size() != size)
    out = mapped(nb::cast<Values>(converter("vector")(value, name, size, true)));
}

inline Vector vector_of(nb::handle value, const char* name) {
  if (Vector plain; read_vector(value, plain)) return plain;
  return mapped(nb::cast<Values>(converter("vector")(value, name)));
}

inline Vector vector_of(nb::handle value, const char* name, Index size) {
  Vector values;
  read_into(values, value, name, size);
  return values;
}

inline Vector multipliers_of(nb::handle value, Index rows) {
  if (double all = 0; read_number(value, all)) return Vector::Constant(rows, all);
  Vector values = vector_of(value, "multipliers");
  if (values.size() != rows)
    detail::refuse("there are ", values.size(), " multipliers for ", detail::counted(rows, "row"));
  return values;
}

/// An ellipsis stands for the default of a caller who has given none.
inline Bound<> bound_of(nb::handle value, const char* name, Index size, double none) {
  if (value.ptr() == Py_Ellipsis) return Bound<>::unset();
  if (double all = none; value.is_none() || read_number(value, all)) return all;
  return vector_of(value, name, size);
}

inline Index count_of(nb::handle value, const char* name) {
  if (Index plain = 0; PyLong_CheckExact(value.ptr()) && nb::try_cast(value, plain) && plain >= 0)
    return plain;
  return nb::cast<Index>(converter("count")(value, name));
}

/// From the tuple (tol, rtol, max_iterations, time_limit, threads[, seed]).
inline Options options_of(const nb::tuple& limits) {
  const auto real = [&](int k, const char* name, double none) {
    const nb::handle value = limits[k];
    if (double plain = none; value.is_none() || read_number(value, plain)) return plain;
    return nb::cast<double>(converter("number")(value, name));
  };
  Options options;
  if (!limits[0].is_none()) options.tolerance = real(0, "tol", 0);
  options.rtol = real(1, "rtol", infinity);
  options.max_iterations = count_of(limits[2], "max_iterations");
  options.time_limit = real(3, "time_limit", infinity);
  options.threads = int(std::min<Index>(count_of(limits[4], "threads"), 1024));
  if (limits.size() > 5) options.seed = count_of(limits[5], "seed");
  return options;
}

}  // namespace lqp::python
