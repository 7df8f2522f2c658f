#include <climits>
#include <cmath>
#include <map>
#include <utility>

#include "io/archive.hpp"
#include "io/error.hpp"
#include "io/inflate.hpp"
#include "io/layout.hpp"
#include "io/npy.hpp"

namespace lqp::io {
namespace {

class ZipFile {
 public:
  explicit ZipFile(Source source) : source_(source) {
    const std::size_t end = source.bytes.rfind("PK\x05\x06");
    if (end == std::string_view::npos) fail();
    std::uint64_t count = number(end + 10, 2), place = number(end + 16, 4);
    if (end >= 20 && bytes(end - 20, 4) == "PK\x06\x07") {
      const std::uint64_t wide_end = number(end - 12, 8);
      count = number(wide_end + 32, 8);
      place = number(wide_end + 48, 8);
    }
    for (; count > 0; --count) place = read_entry(place);
  }

  std::vector<std::string> names() const {
    std::vector<std::string> all;
    all.reserve(members_.size());
    for (const auto& member : members_) all.push_back(member.first);
    return all;
  }
  bool has(const std::string& name) const { return members_.contains(name); }

  std::string content(const std::string& name) const {
    if (!has(name)) throw FileError(source_.name, "the array " + quote(name) + " is missing");
    const Member& m = members_.at(name);
    const std::uint64_t first = m.place + 30 + number(m.place + 26, 2) + number(m.place + 28, 2);
    if (m.method != 0 && m.method != 8) throw FileError(label(name), "unknown compression");
    return unzip_member({label(name), bytes(first, m.packed_size)}, m.method == 8, m.size,
                        m.checksum);
  }

  Matrix array(const std::string& name, Infinite infinite = Infinite::refused) const {
    const std::string npy = content(name);
    if (!is_npy(npy)) throw FileError(label(name), "this is not a NumPy array");
    return parse_npy({label(name), npy}, infinite);
  }

 private:
  struct Member {
    std::uint64_t method, size, packed_size, place;
    std::uint32_t checksum;
  };

  std::string label(const std::string& name) const {
    return std::string(source_.name) + ": " + quote(name);
  }
  [[noreturn]] void fail() const {
    throw FileError(source_.name, "the zip archive is damaged or cut short");
  }

  std::string_view bytes(std::uint64_t first, std::uint64_t count) const {
    if (first > source_.bytes.size() || count > source_.bytes.size() - first) fail();
    return source_.bytes.substr(first, count);
  }
  std::uint64_t number(std::uint64_t first, int width) const {
    std::uint64_t value = 0;
    for (int shift = 0; const char byte : bytes(first, width)) {
      value |= std::uint64_t{static_cast<unsigned char>(byte)} << shift;
      shift += 8;
    }
    return value;
  }

  std::uint64_t read_entry(std::uint64_t place) {
    if (bytes(place, 4) != "PK\x01\x02") fail();
    Member member{number(place + 10, 2), number(place + 24, 4), number(place + 20, 4),
                  number(place + 42, 4), static_cast<std::uint32_t>(number(place + 16, 4))};
    const std::string_view name = bytes(place + 46, number(place + 28, 2));
    const std::uint64_t extras = place + 46 + name.size(), end = extras + number(place + 30, 2);
    for (std::uint64_t extra = extras; extra < end; extra += 4 + number(extra + 2, 2)) {
      if (number(extra, 2) != 1) continue;
      // Zip64: the fields that did not fit follow in this order.
      std::uint64_t wide = extra + 4;
      for (std::uint64_t* field : {&member.size, &member.packed_size, &member.place}) {
        if (*field == 0xffffffff) *field = number(std::exchange(wide, wide + 8), 8);
      }
    }
    if (name.ends_with(".npy")) members_[std::string(name.substr(0, name.size() - 4))] = member;
    return end + number(place + 32, 2);
  }

  Source source_;
  std::map<std::string, Member> members_;
};

/// What scipy.sparse.save_npz writes.
Matrix scipy_matrix(const ZipFile& zip, std::string_view name) {
  const auto require = [&](bool holds) {
    if (!holds) throw FileError(name, "the arrays of the sparse matrix do not fit together");
  };
  const auto index = [&](double value, double limit) {
    require(value >= 0 && value < limit && value == std::floor(value));
    return static_cast<int>(value);
  };
  std::string format = zip.content("format");
  std::erase(format, '\0');
  if (!format.ends_with("csr") && !format.ends_with("csc") && !format.ends_with("coo")) {
    throw FileError(name, "save the sparse matrix as CSR, CSC or COO");
  }
  const std::vector<double> shape = zip.array("shape").values, values = zip.array("data").values;
  require(shape.size() == 2);
  const int rows = index(shape[0], INT_MAX), columns = index(shape[1], INT_MAX);
  require_sparse_memory(name, rows, columns, static_cast<double>(values.size()));
  std::vector<double> outer, inner = zip.array(format.ends_with("coo") ? "col" : "indices").values;
  if (format.ends_with("coo")) {
    outer = zip.array("row").values;
  } else {
    const std::vector<double> starts = zip.array("indptr").values;
    require(std::ssize(starts) == (format.ends_with("csr") ? rows : columns) + 1L &&
            starts[0] == 0);
    for (std::size_t line = 1; line < starts.size(); ++line) {
      require(starts[line] >= starts[line - 1]);
      outer.resize(index(starts[line], static_cast<double>(values.size()) + 1),
                   static_cast<double>(line - 1));
    }
  }
  require(outer.size() == values.size() && inner.size() == values.size());
  if (format.ends_with("csc")) outer.swap(inner);
  std::vector<Triplet> entries(values.size());
  for (std::size_t k = 0; k < values.size(); ++k)
    entries[k] = {index(outer[k], rows), index(inner[k], columns), values[k]};
  return compress(name, rows, columns, std::move(entries));
}

}  // namespace

Archive open_npz(Source source) {
  const ZipFile zip(source);
  if (zip.names().empty()) {
    throw FileError(source.name, "this zip archive holds no NumPy array; save a workbook as CSV");
  }
  if (zip.has("format") && zip.has("data") && zip.has("shape")) {
    return {{"M"}, [zip, source](const std::string& /*name*/, Infinite /*infinite*/) {
              return scipy_matrix(zip, source.name);
            }};
  }
  return {zip.names(),
          [zip](const std::string& name, Infinite infinite) { return zip.array(name, infinite); }};
}

}  // namespace lqp::io
