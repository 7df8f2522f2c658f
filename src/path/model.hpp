// The caller's problem during one solve: its callbacks, with their answers checked and counted.
#pragma once

#include <cmath>
#include <cstdlib>
#include <limits>
#include <lqp/support/text.hpp>
#include <memory>

#include "path/functions.h"
#include "path/names.hpp"

namespace lqp::path_library {

using Values = std::vector<double>;

/// What the caller has said of a problem.
struct Declaration {
  MCP_Interface callbacks{};
  Presolve_Interface presolve{};
  bool has_constant_structure = false;
};

/// Compressed columns that count from 0.
struct Columns {
  std::vector<int> starts, rows;
  Values values;

  template <class Visit>
  void for_each(Visit visit) const {
    for (std::size_t j = 0; j + 1 < starts.size(); ++j) {
      for (int k = starts[j]; k < starts[j + 1]; ++k) visit(rows[k], j, values[k]);
    }
  }
  /// Adds to each row the sum of the magnitudes of its terms at x.
  void add_sizes(const Values& x, Values& sizes) const {
    for_each([&](int i, std::size_t j, double value) { sizes[i] += std::abs(value * x[j]); });
  }
};

class Model {
 public:
  int size = 0;
  Values start, lower, upper;
  std::vector<std::string> variables, equations;
  /// The last one that was defined.
  Columns jacobian;
  int evaluations = 0, jacobians = 0, domain_errors = 0;

  Model(const Declaration& declared, bool uses_start) : declared_(declared) {
    const MCP_Interface& given = declared.callbacks;
    if (!given.problem_size || !given.bounds || !given.function_evaluation ||
        !given.jacobian_evaluation)
      detail::refuse("the model needs callbacks for its size, its bounds, F and the Jacobian");
    given.problem_size(given.data, &size, &room_);
    if (size < 0 || room_ < 0)
      detail::refuse("the model has ", size, " variables and ", room_, " entries");

    start.resize(size), lower.resize(size, -none), upper.resize(size, none);
    given.bounds(given.data, size, start.data(), lower.data(), upper.data());
    if (!uses_start) start.assign(size, 0);
    for (Values* side : {&lower, &upper}) {
      for (double& bound : *side)
        if (std::abs(bound) >= none) bound *= std::numeric_limits<double>::infinity();
    }
    variables = read_names(given.variable_name, given.data, size, "x");
    equations = read_names(given.constraint_name, given.data, size, "F");

    f_.resize(size), col_.resize(size), len_.resize(size);
    row_ = zeros<int>(room_), values_ = zeros<double>(room_);
  }

  Values projected(Values x) const {
    for (int i = 0; i < size; ++i) x[i] = std::clamp(x[i], lower[i], upper[i]);
    return x;
  }

  /// Whether F is defined at x.
  bool evaluate(const double* x, double* f) {
    const MCP_Interface& given = declared_.callbacks;
    prepare_evaluation(x);
    const bool is_defined = given.function_evaluation(given.data, size, x_.data(), f_.data()) == 0;
    std::ranges::copy(f_, f);
    domain_errors += int(!is_defined);
    return is_defined;
  }

  /// Sets `jacobian`, if that is defined at x.
  bool linearise(const double* x) {
    const MCP_Interface& given = declared_.callbacks;
    // A callback that is not asked for F may use what its last evaluation has left.
    const bool wants_f = !std::equal(x, x + size, x_.begin(), x_.end());
    if (wants_f) prepare_evaluation(x);
    ++jacobians;
    int count = room_;
    if (given.jacobian_evaluation(given.data, size, x_.data(), int(wants_f), f_.data(), &count,
                                  col_.data(), len_.data(), row_.get(), values_.get()) != 0)
      return ++domain_errors, false;
    gather();
    return true;
  }

  /// Whether the caller may have declared entries linear.
  bool may_be_linear() const {
    return declared_.has_constant_structure && (room_ == 0 || declared_.presolve.jac_typ);
  }
  /// Whether it has declared all those of the last Jacobian linear.
  bool is_declared_linear() const {
    if (room_ == 0) return true;
    std::vector<int> types(room_, PRESOLVE_NONLINEAR);
    declared_.presolve.jac_typ(declared_.presolve.data, room_, types.data());
    for (int j = 0; j < size; ++j) {
      for (int k = 0; k < len_[j]; ++k)
        if (types[col_[j] - 1 + k] != PRESOLVE_LINEAR) return false;
    }
    return true;
  }

 private:
  static constexpr double none = 1e20;

  struct Free {
    void operator()(void* memory) const { std::free(memory); }
  };
  /// PATHSolver.jl asks for room for n² entries unless told otherwise. These pages cost nothing
  /// until they are written.
  template <class T>
  static std::unique_ptr<T[], Free> zeros(int count) {
    void* const memory = std::calloc(std::size_t(count) + 1, sizeof(T));
    if (memory == nullptr) throw std::bad_alloc();
    return std::unique_ptr<T[], Free>(static_cast<T*>(memory));
  }

  void prepare_evaluation(const double* x) {
    x_.assign(x, x + size);
    f_.assign(size, 0);
    ++evaluations;
  }

  void gather() {
    jacobian.starts.assign(1, 0), jacobian.rows.clear(), jacobian.values.clear();
    for (int j = 0; j < size; ++j) {
      // An empty column need have no place.
      const long long first = col_[j] - 1LL, count = len_[j];
      if (count != 0 && (count < 0 || first < 0 || first + count > room_ ||
                         jacobian.starts.back() + count > room_)) {
        detail::refuse("the Jacobian's column of ", variables[j], " has ", count,
                       " entries from place ", col_[j], " on, but there is room for ", room_,
                       " entries in all, from place 1 on");
      }
      for (long long k = first; k < first + count; ++k) {
        if (row_[k] < 1 || row_[k] > size) {
          detail::refuse("the Jacobian's column of ", variables[j], " has an entry in row ",
                         row_[k], ", but the rows are 1 to ", size);
        }
        jacobian.rows.push_back(row_[k] - 1);
        jacobian.values.push_back(values_[k]);
      }
      jacobian.starts.push_back(int(jacobian.rows.size()));
    }
  }

  Declaration declared_;
  int room_ = 0;
  Values x_, f_;
  /// Every call gets the same arrays, since a callback may write the pattern only once.
  std::vector<int> col_, len_;
  std::unique_ptr<int[], Free> row_;
  std::unique_ptr<double[], Free> values_;
};

}  // namespace lqp::path_library
