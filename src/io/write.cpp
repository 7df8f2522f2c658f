#include "io/write.hpp"

#include <array>
#include <bit>
#include <charconv>

#include "io/npy.hpp"
#include "io/source.hpp"

namespace lqp::io {
namespace {

using NumberBuffer = std::array<char, 32>;

std::string_view shortest_text(double value, NumberBuffer& buffer) {
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

void write_npy(std::ostream& out, std::span<const double> values) {
  std::string header = std::endian::native == std::endian::big ? "{'descr': '>" : "{'descr': '<";
  header += "f8', 'fortran_order': False, 'shape': (" + std::to_string(values.size()) + ",), }";
  // With the 10 bytes before it, this starts the data at a multiple of 64, as the format asks.
  constexpr char header_length = 118;
  header.resize(header_length - 1, ' ');
  out << npy_magic << '\1' << '\0' << header_length << '\0' << header << '\n';
  out.write(reinterpret_cast<const char*>(values.data()),
            static_cast<std::streamsize>(values.size_bytes()));
}

}  // namespace

void write_vector(OutputFile& file, std::span<const double> values) {
  std::ostream& out = file.stream();
  if (has_extension(file.path(), ".npy")) return write_npy(out, values);
  if (has_extension(file.path(), ".mtx")) {
    out << "%%MatrixMarket matrix array real general\n" << std::to_string(values.size()) << " 1\n";
  }
  NumberBuffer buffer{};
  for (const double value : values) out << shortest_text(value, buffer) << '\n';
}

std::string format_number(double value) {
  NumberBuffer buffer{};
  return std::string(shortest_text(value, buffer));
}

}  // namespace lqp::io
