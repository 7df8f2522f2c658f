#pragma once

#include <array>
#include <lqp/problem/result.hpp>
#include <lqp/study/trace.hpp>

#include "python/inputs.hpp"

namespace lqp::python {

inline nb::str to_text(std::string_view text) { return nb::str(text.data(), text.size()); }

/// Makes lqp.Result without its `__init__`, which takes longer than a small solve.
class Results {
 public:
  /// The references that it takes are never released.
  void load() {
    type_ = nb::object(nb::module_::import_("lqp._results").attr("Result")).release();
    for (std::size_t k = 0; k < names.size(); ++k) keys_[k] = PyUnicode_InternFromString(names[k]);
    // The first ten fields have no default.
    defaults_ =
        nb::object(type_(0, 0, 0, 0, 0, 0, 0, 0, 0, 0).attr("__dict__").attr("copy")()).release();
  }

  nb::object make(const Result& result, const Trace* trace) {
    const bool has_rows = !std::isnan(result.objective) || result.multipliers.size() > 0;
    const auto unless_nan = [](double value) {
      return std::isnan(value) ? nb::object() : nb::float_(value);
    };
    const auto unless_zero = [](Index count) {
      return count == 0 ? nb::object() : nb::int_(count);
    };
    const std::array<nb::object, names.size()> values{
        to_array(result.x),
        to_array(result.f),
        status_.of(to_string(result.status)),
        message_.of(result.message),
        method_.of(result.method),
        nb::int_(result.iterations),
        nb::int_(result.evaluations),
        nb::int_(result.factorizations),
        nb::float_(result.residual),
        nb::float_(result.seconds),
        result.status == Status::infeasible || result.status == Status::unbounded
            ? to_array(result.certificate)
            : nb::object(),
        trace ? columns_of(*trace) : nb::object(),
        unless_nan(result.relative_residual),
        unless_nan(result.error_estimate),
        has_rows ? to_array(result.multipliers) : nb::object(),
        unless_nan(result.objective),
        unless_zero(result.proximal_calls),
        unless_zero(result.jacobians),
        unless_zero(result.linear_solves)};
    nb::object made = nb::steal(PyBaseObject_Type.tp_new(
        reinterpret_cast<PyTypeObject*>(type_.ptr()), nb::tuple().ptr(), nullptr));
    const nb::object fields = nb::steal(PyDict_Copy(defaults_.ptr()));
    if (!made.is_valid() || !fields.is_valid()) throw nb::python_error();
    for (std::size_t k = 0; k < names.size(); ++k) {
      if (values[k].is_valid() &&
          PyDict_SetItem(fields.ptr(), keys_[k].ptr(), values[k].ptr()) != 0)
        throw nb::python_error();
    }
    if (PyObject_GenericSetDict(made.ptr(), fields.ptr(), nullptr) != 0) throw nb::python_error();
    return made;
  }

 private:
  /// One result mostly has the words of the one before.
  struct LastText {
    std::string text;
    nb::handle object;

    nb::object of(std::string_view wanted) {
      if (!object.is_valid() || text != wanted) {
        std::exchange(object, to_text(wanted).release()).dec_ref();
        text = wanted;
      }
      return nb::borrow(object);
    }
  };

  static nb::object columns_of(const Trace& trace) {
    nb::dict columns;
    for (const auto& [name, values] : trace.columns())
      columns[name.c_str()] = to_array(values.data(), std::ssize(values));
    return columns;
  }

  static constexpr std::array names{"x",
                                    "fun",
                                    "status",
                                    "message",
                                    "method",
                                    "iterations",
                                    "evaluations",
                                    "factorizations",
                                    "residual",
                                    "seconds",
                                    "certificate",
                                    "trace",
                                    "relative_residual",
                                    "error_estimate",
                                    "multipliers",
                                    "objective",
                                    "proximal_calls",
                                    "jacobians",
                                    "linear_solves"};
  LastText status_, message_, method_;
  nb::handle type_, defaults_;
  std::array<nb::handle, names.size()> keys_;
};

inline Results results;

/// The solution in an lqp.Result.
inline Result result_of(nb::handle given) {
  Result result;
  result.x = vector_of(given.attr("x"), "x");
  result.f = vector_of(given.attr("fun"), "fun");
  result.residual = double(nb::float_(given.attr("residual")));
  const nb::object multipliers = given.attr("multipliers");
  if (!multipliers.is_none()) result.multipliers = vector_of(multipliers, "multipliers");
  for (int code = 0; code <= int(Status::inaccurate); ++code) {
    if (given.attr("status").equal(to_text(to_string(Status(code))))) result.status = Status(code);
  }
  return result;
}

/// Raises `interrupt` with the result so far attached.
[[noreturn]] inline void raise_with(nb::python_error& interrupt, nb::handle result) {
  // Before Python 3.12 the exception is an object only once its message has been asked for.
  if (interrupt.what() != nullptr) interrupt.value().attr("result") = result;
  throw std::move(interrupt);
}

}  // namespace lqp::python
