// Where the log goes: to the caller's function, or else to the standard output.
#pragma once

#include <cstdio>
#include <lqp/support/text.hpp>

#include "path/functions.h"

namespace lqp::path_library {

struct Output {
  Output_Interface target{};
  bool is_on = true;

  template <class... Parts>
  void line(const Parts&... parts) const {
    if (!is_on) return;
    const std::string text = detail::text(parts..., "\n");
    if (target.print == nullptr) {
      std::fputs(text.c_str(), stdout);
      std::fflush(stdout);
      return;
    }
    target.print(target.data, Output_Log, text.c_str());
    if (target.flush != nullptr) target.flush(target.data, Output_Log);
  }
};

}  // namespace lqp::path_library
