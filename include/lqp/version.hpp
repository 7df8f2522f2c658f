#pragma once

#include <string_view>

namespace lqp {

/// The build files read the version from this line.
inline constexpr std::string_view version = "0.1.0";

}  // namespace lqp
