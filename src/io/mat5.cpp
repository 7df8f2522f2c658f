#include "io/mat5.hpp"

#include <array>
#include <cstdint>
#include <vector>

#include "io/error.hpp"
#include "io/inflate.hpp"

namespace lqp::io {
namespace {

class Mat5Copier {
 public:
  explicit Mat5Copier(Source source) : source_(source), big_endian_(source.bytes[126] == 'M') {}

  std::set<std::string> copy_to(std::ostream& copy) {
    copy << source_.bytes.substr(0, 128);
    for (std::string_view rest = source_.bytes.substr(128); !rest.empty();) {
      // matio would take a file that is cut short for one with fewer variables.
      if (rest.size() < 8 || word(rest, 4) > rest.size() - 8)
        throw FileError(source_.name, "the MAT-file is cut short");
      const std::string_view element = rest.substr(0, 8 + word(rest, 4));
      rest.remove_prefix(element.size());
      const std::string mended = inspect(element);
      copy << (mended.empty() ? element : mended);
    }
    return damaged_;
  }

 private:
  static constexpr std::size_t int32_type = 5, double_type = 9, matrix_type = 14, packed_type = 15;
  static constexpr std::size_t sparse_class = 5, double_class = 6, uint64_class = 15;
  static constexpr std::size_t logical_flag = 0x200;

  // A variable's parts. A full array has its values in the place of the row indices.
  enum Place : std::uint8_t { flags, shape, name, row_indices, column_starts, sparse_values };

  struct Part {
    std::size_t type;
    std::size_t size;
    std::string_view data;  // as much of it as is at hand
  };

  [[nodiscard]] std::size_t word(std::string_view bytes, std::size_t at) const {
    std::size_t value = 0;
    for (std::size_t k = 0; k < 4 && at + 4 <= bytes.size(); ++k)
      value = value << 8U | static_cast<unsigned char>(bytes[at + (big_endian_ ? k : 3 - k)]);
    return value;
  }

  [[nodiscard]] std::vector<Part> parts_of(std::string_view variable) const {
    std::vector<Part> parts;
    if (word(variable, 0) != matrix_type) return parts;
    for (std::size_t at = 8; at + 8 <= variable.size() && parts.size() <= sparse_values;) {
      // Up to four bytes may share eight with their tag.
      const std::size_t tag = word(variable, at);
      const bool small = tag >> 16U != 0;
      const std::size_t size = small ? tag >> 16U : word(variable, at + 4);
      parts.push_back({tag & 0xffffU, size, variable.substr(at + (small ? 4 : 8), size)});
      at += small ? 8 : 8 + (size + 7) / 8 * 8;
    }
    return parts;
  }

  // Returns what is to stand in for the element, if anything.
  std::string inspect(std::string_view element) {
    const bool packed = word(element, 0) == packed_type;
    const Source stream{source_.name, element.substr(8)};
    const std::string start = packed ? inflate_start(stream, 1024) : std::string();
    const std::vector<Part> parts = parts_of(packed ? start : element);
    if (parts.size() <= row_indices || parts[flags].size != 8 || parts[shape].size != 8) return {};
    const std::size_t kind = word(parts[flags].data, 0) & 0xffU;
    if (kind < sparse_class || kind > uint64_class) return {};
    if ((word(parts[flags].data, 0) & logical_flag) != 0 && parts[row_indices].type == int32_type) {
      std::string variable = packed ? inflate_zlib(stream) : std::string(element);
      if (mend_logical_sparse(variable)) return variable;
    }
    if (kind >= double_class && !fills_shape(parts)) damaged_.emplace(parts[name].data);
    return {};
  }

  [[nodiscard]] bool fills_shape(const std::vector<Part>& parts) const {
    constexpr std::array<std::size_t, 14> widths = {0, 1, 1, 2, 2, 4, 4, 4, 0, 8, 0, 0, 8, 8};
    const Part& values = parts[row_indices];
    const std::size_t count = word(parts[shape].data, 0) * word(parts[shape].data, 4);
    if (count == 0) return true;
    const std::size_t width = values.type < widths.size() ? widths[values.type] : 0;
    return width > 0 && values.size / width == count;
  }

  // Octave gives such a matrix the class uint8, which makes it a full one. Its values are doubles,
  // but under the logical flag matio reads bytes, since MATLAB writes bytes and calls them doubles.
  bool mend_logical_sparse(std::string& variable) const {
    const std::vector<Part> parts = parts_of(variable);
    if (parts.size() <= sparse_values || word(variable, 4) != variable.size() - 8) return false;
    const Part& values = parts[sparse_values];
    const std::size_t entries = word(parts[column_starts].data, 4 * word(parts[shape].data, 4));
    const bool bytes = values.size < 8 * entries || values.size == parts[row_indices].size / 4;
    constexpr std::size_t flags_at = 16;
    variable[flags_at + (big_endian_ ? 3 : 0)] = sparse_class;
    if (values.type == double_type && !bytes) {
      char& marks = variable[flags_at + (big_endian_ ? 2 : 1)];
      marks = static_cast<char>(marks & ~(logical_flag >> 8U));
    }
    return true;
  }

  Source source_;
  bool big_endian_;
  std::set<std::string> damaged_;
};

}  // namespace

std::set<std::string> copy_mat5_for_matio(Source source, std::ostream& copy) {
  return Mat5Copier(source).copy_to(copy);
}

}  // namespace lqp::io
