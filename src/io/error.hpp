#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>

namespace lqp::io {

/// A file that cannot be read or written. what() is "name:line: cause", or "name: cause".
class FileError : public std::runtime_error {
 public:
  FileError(std::string_view name, std::string_view cause)
      : std::runtime_error(std::string(name).append(": ").append(cause)) {}
  FileError(std::string_view name, std::size_t line, std::string_view cause)
      : FileError(std::string(name).append(":").append(std::to_string(line)), cause) {}
};

}  // namespace lqp::io
