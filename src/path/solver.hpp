// A solver of the C interface that frees itself, and whose errors are exceptions.
#pragma once

#include <memory>
#include <stdexcept>

#include "c/lqp.h"

namespace lqp::path_library {

class Solver {
 public:
  explicit Solver(int unknowns) : handle_(lqp_create(unknowns), lqp_destroy) {
    if (!handle_) throw std::bad_alloc();
  }

  lqp_solver* get() const { return handle_.get(); }

  template <class Function, class... Arguments>
  int call(Function function, Arguments... arguments) const {
    const int code = function(get(), arguments...);
    if (code < 0) throw std::runtime_error(lqp_message(get()));
    return code;
  }

  double number(const char* name) const {
    double value = 0;
    call(lqp_get_number, name, &value);
    return value;
  }
  double path_option(const char* name, double otherwise) const {
    call(lqp_get_path_option, name, &otherwise);
    return otherwise;
  }

 private:
  std::unique_ptr<lqp_solver, void (*)(lqp_solver*)> handle_;
};

}  // namespace lqp::path_library
