#pragma once

#include <lqp/petsc/handles.hpp>
#include <vector>

namespace lqp::petsc::detail {

/// Entries of a square matrix, in any order and for any process.
class Entries {
 public:
  void add(PetscInt row, PetscInt column, double value) {
    rows_.push_back(row);
    columns_.push_back(column);
    values_.push_back(value);
  }

  /// An AIJ matrix of which this process holds `count` rows. It uses the entries up.
  OwnedMat assemble(MPI_Comm comm, Index count) {
    OwnedMat m;
    check(MatCreate(comm, m.reset()));
    check(MatSetSizes(m, PetscInt(count), PetscInt(count), PETSC_DETERMINE, PETSC_DETERMINE));
    check(MatSetType(m, MATAIJ));
    check(MatSetPreallocationCOO(m, std::ssize(values_), rows_.data(), columns_.data()));
    check(MatSetValuesCOO(m, values_.data(), INSERT_VALUES));
    *this = {};
    return m;
  }

 private:
  std::vector<PetscInt> rows_, columns_;
  std::vector<double> values_;
};

}  // namespace lqp::petsc::detail
