#include "mpi/binary_file.hpp"

#include <filesystem>
#include <fstream>
#include <numeric>

#include "io/petsc_file.hpp"

namespace lqp::mpi {

bool is_binary_file(const std::string& path) {
  std::string start(8, '\0');
  // A pipe can be read only once, and by one rank.
  if (std::error_code ignored; rank() == 0 && std::filesystem::is_regular_file(path, ignored))
    std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return from_first_rank(io::is_petsc(start)) != 0;
}

std::pair<Layout, Rows> load_binary_matrix(const std::string& path) {
  Layout layout;
  std::unique_ptr<const io::PetscFile> file;
  std::vector<std::int64_t> lengths;
  together([&] {
    file = std::make_unique<io::PetscFile>(path);
    const io::PetscFile::Object& m = file->matrix();
    if (m.rows != m.columns)
      file->fail(detail::text("the matrix is ", m.rows, " x ", m.columns, "; it must be square"));
    layout = Layout(m.rows);
    lengths = file->row_lengths(layout.first(), layout.count());
  });
  const std::int64_t mine = std::accumulate(lengths.begin(), lengths.end(), std::int64_t{0});
  std::int64_t end = 0, all = 0;
  check(MPI_Scan(&mine, &end, 1, MPI_INT64_T, MPI_SUM, PETSC_COMM_WORLD));
  check(MPI_Allreduce(&mine, &all, 1, MPI_INT64_T, MPI_SUM, PETSC_COMM_WORLD));
  Rows rows;
  together([&] {
    file->require_entries(all);
    rows.reserve(layout.count(), mine);
    file->read_rows(layout.first(), lengths, end - mine,
                    [&](Index /*row*/, auto columns, auto values) {
                      for (std::size_t p = 0; p < values.size(); ++p)
                        rows.add(columns[p], values[p]);
                      rows.end_row();
                    });
  });
  return {layout, std::move(rows)};
}

Vector load_binary_vector(const std::string& path, const Layout& layout, io::Infinite infinite) {
  Vector part;
  together([&] {
    const io::PetscFile file(path);
    if (const Index size = file.vector().rows; size != layout.size())
      file.fail(
          detail::text("it has ", size, " entries, but there are ", layout.size(), " unknowns"));
    part = cli::to_vector(file.values(layout.first(), layout.count(), infinite));
  });
  return part;
}

}  // namespace lqp::mpi
