#include "mpi/layout.hpp"

#include <climits>
#include <numeric>

namespace lqp::mpi {
namespace {

void require_countable(Index entries) {
  if (entries > INT_MAX) detail::refuse("one rank would hold over 2^31 entries; use more ranks");
}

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

int rank_count() {
  int count = 0;
  MPI_Comm_size(PETSC_COMM_WORLD, &count);
  return count;
}

double share_of_this_machine() {
  MPI_Comm machine{};
  int here = 0;
  check(MPI_Comm_split_type(PETSC_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine));
  MPI_Comm_size(machine, &here);
  MPI_Comm_free(&machine);
  return double(here) / rank_count();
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

void collect_on_first_rank(const Vector& part, const std::function<void(const Vector&)>& take) {
  // A synchronous send waits for its turn, so the parts do not pile up on the first rank.
  if (rank() != 0)
    return check(MPI_Ssend(part.data(), int(part.size()), MPI_DOUBLE, 0, 0, PETSC_COMM_WORLD));
  take(part);
  Vector other;
  for (int from = 1; from < rank_count(); ++from) {
    MPI_Status status{};
    int count = 0;
    check(MPI_Probe(from, 0, PETSC_COMM_WORLD, &status));
    check(MPI_Get_count(&status, MPI_DOUBLE, &count));
    other.resize(count);
    check(MPI_Recv(other.data(), count, MPI_DOUBLE, from, 0, PETSC_COMM_WORLD, MPI_STATUS_IGNORE));
    take(other);
  }
}

void Rows::reserve(Index rows, Index entries) {
  require_countable(entries);
  starts.reserve(rows + 1);
  columns.reserve(entries);
  values.reserve(entries);
}

void Rows::end_row() {
  require_countable(std::ssize(columns));
  starts.push_back(static_cast<PetscInt>(columns.size()));
}

Layout::Layout(Index size) {
  if (size > INT_MAX) detail::refuse("lqp-mpi takes at most ", INT_MAX, " unknowns");
  const int ranks = rank_count();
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
