#include "mpi/layout.hpp"

#include <climits>
#include <numeric>

namespace lqp::mpi {
namespace {

std::vector<int> counts_between(const std::vector<int>& offsets) {
  std::vector<int> counts(offsets.size() - 1);
  for (std::size_t k = 0; k < counts.size(); ++k) counts[k] = offsets[k + 1] - offsets[k];
  return counts;
}

template <class T>
std::vector<T> scatter_between(const T* whole, const std::vector<int>& offsets, MPI_Datatype type) {
  const std::vector<int> counts = counts_between(offsets);
  std::vector<T> part(counts[rank()]);
  check(MPI_Scatterv(whole, counts.data(), offsets.data(), type, part.data(), int(part.size()),
                     type, 0, PETSC_COMM_WORLD));
  return part;
}

}  // namespace

int rank() {
  int mine = 0;
  MPI_Comm_rank(PETSC_COMM_WORLD, &mine);
  return mine;
}

void together(const std::function<void()>& work) {
  petsc::detail::together(PETSC_COMM_WORLD, work);
}

void on_first_rank(const std::function<void()>& work) {
  together([&] {
    if (rank() == 0) work();
  });
}

Index from_first_rank(Index value) {
  std::int64_t shared = value;
  check(MPI_Bcast(&shared, 1, MPI_INT64_T, 0, PETSC_COMM_WORLD));
  return shared;
}

void Rows::end_row() {
  if (columns.size() > INT_MAX)
    detail::refuse("one rank would hold over 2^31 entries; use more ranks");
  starts.push_back(static_cast<PetscInt>(columns.size()));
}

Layout::Layout(Index size) {
  if (size > INT_MAX) detail::refuse("lqp-mpi takes at most ", INT_MAX, " unknowns");
  int ranks = 0;
  MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
  for (Index k = 0; k <= ranks; ++k)
    offsets_.push_back(int(size / ranks * k + std::min(k, size % ranks)));
}

Vector Layout::scatter(const Vector& whole) const {
  const std::vector<double> part = scatter_between(whole.data(), offsets_, MPI_DOUBLE);
  return Eigen::Map<const Vector>(part.data(), count());
}

Rows Layout::scatter(const Rows& whole) const {
  std::vector<int> entries(offsets_.size());
  for (std::size_t k = 0; rank() == 0 && k < entries.size(); ++k)
    entries[k] = int(whole.starts[offsets_[k]]);
  check(MPI_Bcast(entries.data(), int(entries.size()), MPI_INT, 0, PETSC_COMM_WORLD));
  Rows part{scatter_between(whole.starts.data(), offsets_, MPIU_INT),
            scatter_between(whole.columns.data(), entries, MPIU_INT),
            scatter_between(whole.values.data(), entries, MPI_DOUBLE)};
  part.starts.push_back(entries[rank() + 1]);
  for (PetscInt& start : part.starts) start -= entries[rank()];
  return part;
}

Vector Layout::gather(const Vector& part) const {
  Vector whole(rank() == 0 ? size() : 0);
  check(MPI_Gatherv(part.data(), int(part.size()), MPI_DOUBLE, whole.data(),
                    counts_between(offsets_).data(), offsets_.data(), MPI_DOUBLE, 0,
                    PETSC_COMM_WORLD));
  return whole;
}

OwnedVec Layout::make_vec(const Vector& part) const {
  OwnedVec vec;
  check(VecCreateMPI(PETSC_COMM_WORLD, PetscInt(count()), PetscInt(size()), vec.reset()));
  petsc::detail::set_local_part(vec, part);
  return vec;
}

OwnedMat Layout::make_mat(const Rows& rows) const {
  OwnedMat m;
  const auto mine = PetscInt(count()), all = PetscInt(size());
  check(MatCreate(PETSC_COMM_WORLD, m.reset()));
  check(MatSetSizes(m, mine, mine, all, all));
  check(MatSetType(m, MATAIJ));
  // Each of these does nothing unless the matrix is of its type.
  check(
      MatSeqAIJSetPreallocationCSR(m, rows.starts.data(), rows.columns.data(), rows.values.data()));
  check(
      MatMPIAIJSetPreallocationCSR(m, rows.starts.data(), rows.columns.data(), rows.values.data()));
  return m;
}

}  // namespace lqp::mpi
