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
bool read_buffer(const Buffer& buffer, Out& out) {
  const auto copy = [&]<class Number>(Number number) {
    const Index down = buffer->strides[0], across = buffer->strides[buffer->ndim - 1];
    for (Index j = 0; j < out.cols(); ++j) {
      for (Index i = 0; i < out.rows(); ++i) {
        std::memcpy(&number, static_cast<const char*>(buffer->buf) + i * down + j * across,
                    sizeof number);
        out(i, j) = double(number);
      }
    }
    return true;
  };
  const std::string_view format = buffer->format;
  return (format == "d" && copy(0.0)) || (format == "f" && copy(0.0F)) ||
         (format == "l" && copy(0L)) || (format == "i" && copy(0));
}

inline bool read_vector(nb::handle value, Vector& out) {
  if (value.type().is(numpy.array)) {
    const ArrayFields& array = ArrayFields::of(value);
    if (array.dtype == numpy.of_doubles.ptr() && array.ndim == 1 &&
        array.strides[0] == sizeof(double)) {
      out.resize(array.shape[0]);
      std::copy_n(array.data, out.size() * sizeof(double), reinterpret_cast<char*>(out.data()));
      return true;
    }
  }
  if (const auto items = items_of(value)) {
    out.resize(std::ssize(*items));
    for (Index i = 0; i < out.size(); ++i) {
      if (!read_number((*items)[i], out[i])) return false;
    }
    return true;
  }
  const Buffer buffer(value);
  if (!buffer || buffer->ndim != 1) return false;
  out.resize(buffer->shape[0]);
  return read_buffer(buffer, out);
}

using DenseRows = LinearMap::DenseRows;

inline bool is_square(const Buffer& buffer, Index size) {
  return buffer && buffer->ndim == 2 && buffer->shape[0] == size && buffer->shape[1] == size;
}

/// Calls `use` with a map of a matrix of doubles that lies row after row, or column after column.
bool with_plain_matrix(const Buffer& buffer, auto use) {
  if (!buffer || buffer->ndim != 2 || std::string_view(buffer->format) != "d") return false;
  const auto* const values = static_cast<const double*>(buffer->buf);
  const Index rows = buffer->shape[0], columns = buffer->shape[1], step = sizeof(double);
  if (buffer->strides[1] == step && buffer->strides[0] == step * columns)
    return use(Eigen::Map<const DenseRows>(values, rows, columns)), true;
  if (buffer->strides[0] == step && buffer->strides[1] == step * rows)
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
  const Buffer buffer(value);
  return is_square(buffer, size) && read_buffer(buffer, out);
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
