#pragma once

#include <memory>
#include <ostream>
#include <span>
#include <string>

#include "io/error.hpp"

namespace lqp::io {

/// A file that is written whole or not at all: the bytes go to a temporary file beside the target,
/// which commit() renames. Devices, pipes and "-" (standard output) are written directly.
class OutputFile {
 public:
  /// Throws FileError if the target cannot be written, so construct it before any long work.
  explicit OutputFile(std::string path);
  OutputFile(OutputFile&&) noexcept;
  OutputFile& operator=(OutputFile&&) noexcept;
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  [[nodiscard]] const std::string& path() const;
  std::ostream& stream();

  /// Puts the file in place. Throws FileError if any write failed, as on a full disk.
  void commit();

 private:
  class Sink;
  std::unique_ptr<Sink> sink_;
};

/// Writes a vector in one piece or several: as Matrix Market, NumPy or a PETSc Vec for a path that
/// ends in .mtx, .npy or .petsc, and otherwise one value per line. Every value reads back exactly.
void begin_vector(OutputFile& file, std::size_t size);
void append_values(OutputFile& file, std::span<const double> values);

/// The shortest text that reads back as the same double.
std::string format_number(double value);

}  // namespace lqp::io
