#include "mpi/binary_file.hpp"

#include <bit>
#include <filesystem>
#include <fstream>
#include <numeric>

#include "io/error.hpp"

namespace lqp::mpi {
namespace {

/// Big-endian 32-bit integers and doubles.
class BinaryFile {
 public:
  explicit BinaryFile(const std::string& path) : path_(path), file_(path, std::ios::binary) {
    std::error_code error;
    size_ = Index(std::filesystem::file_size(path, error));
    if (error || !file_) fail(detail::text("rank ", rank(), " cannot read it"));
  }

  template <class T>
  std::vector<T> read(Index byte, Index count) {
    if (count < 0 || byte + count * Index(sizeof(T)) > size_)
      fail("the file is cut short, or its header is damaged");
    std::vector<T> values(count);
    auto* const bytes = reinterpret_cast<char*>(values.data());
    if (!file_.seekg(byte).read(bytes, count * Index(sizeof(T)))) fail("cannot read");
    for (Index k = 0; std::endian::native == std::endian::little && k < count; ++k) {
      std::reverse(bytes + k * sizeof(T), bytes + (k + 1) * sizeof(T));
    }
    return values;
  }

  [[noreturn]] void fail(const std::string& cause) const { throw io::FileError(path_, cause); }

 private:
  std::string path_;
  std::ifstream file_;
  Index size_ = 0;
};

bool has_class(const std::string& path, std::int32_t id) {
  std::error_code error;
  bool found = false;
  on_first_rank([&] {
    found = std::filesystem::is_regular_file(path, error) &&
            std::filesystem::file_size(path, error) >= 8 &&
            BinaryFile(path).read<std::int32_t>(0, 1)[0] == id;
  });
  return from_first_rank(found) != 0;
}

}  // namespace

bool is_binary_matrix(const std::string& path) { return has_class(path, MAT_FILE_CLASSID); }
bool is_binary_vector(const std::string& path) { return has_class(path, VEC_FILE_CLASSID); }

std::pair<Layout, Rows> load_binary_matrix(const std::string& path) {
  Layout layout;
  std::vector<std::int32_t> header, lengths;
  together([&] {
    BinaryFile file(path);
    header = file.read<std::int32_t>(0, 4);
    if (header[1] != header[2] || header[1] < 0)
      file.fail(detail::text("the matrix is ", header[1], " x ", header[2], "; it must be square"));
    if (header[3] < 0) file.fail("save the matrix in the AIJ format, not PETSC_VIEWER_NATIVE");
    layout = Layout(header[1]);
    lengths = file.read<std::int32_t>(16 + 4 * layout.first(), layout.count());
    if (std::any_of(lengths.begin(), lengths.end(), [](int length) { return length < 0; }))
      file.fail("a row has a negative length");
  });
  const std::int64_t mine = std::accumulate(lengths.begin(), lengths.end(), std::int64_t{0});
  std::int64_t end = 0, all = 0;
  check(MPI_Scan(&mine, &end, 1, MPI_INT64_T, MPI_SUM, PETSC_COMM_WORLD));
  check(MPI_Allreduce(&mine, &all, 1, MPI_INT64_T, MPI_SUM, PETSC_COMM_WORLD));
  Rows rows;
  together([&] {
    BinaryFile file(path);
    if (all != header[3])
      file.fail("the lengths of the rows do not add up to the count in the header");
    const auto columns = file.read<std::int32_t>(16 + 4 * (layout.size() + end - mine), mine);
    const auto values = file.read<double>(16 + 4 * (layout.size() + all) + 8 * (end - mine), mine);
    for (Index i = 0, p = 0; i < layout.count(); ++i) {
      for (int k = 0; k < lengths[i]; ++k, ++p) {
        const bool placed =
            columns[p] > (k > 0 ? columns[p - 1] : -1) && columns[p] < layout.size();
        if (!placed || !std::isfinite(values[p])) {
          file.fail(detail::text(
              "row ", layout.first() + i + 1, ": ",
              placed ? "a value is not finite" : "the columns are out of range or of order"));
        }
        rows.add(columns[p], values[p]);
      }
      rows.end_row();
    }
  });
  return {layout, std::move(rows)};
}

Vector load_binary_vector(const std::string& path, const Layout& layout, bool may_be_infinite) {
  Vector part;
  together([&] {
    BinaryFile file(path);
    const Index size = file.read<std::int32_t>(4, 1)[0];
    if (size != layout.size())
      file.fail(
          detail::text("it has ", size, " entries, but there are ", layout.size(), " unknowns"));
    part = Eigen::Map<const Vector>(
        file.read<double>(8 + 8 * layout.first(), layout.count()).data(), layout.count());
    for (Index i = 0; i < part.size(); ++i) {
      if (std::abs(part[i]) >= PETSC_INFINITY) part[i] *= infinity;
      if (std::isnan(part[i]) || (std::isinf(part[i]) && !may_be_infinite))
        file.fail(detail::text("entry ", layout.first() + i + 1, " is ", part[i]));
    }
  });
  return part;
}

}  // namespace lqp::mpi
