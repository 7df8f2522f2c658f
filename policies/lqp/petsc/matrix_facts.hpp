#pragma once

#include <lqp/detail/random.hpp>
#include <lqp/petsc/team.hpp>

namespace lqp::petsc::detail {

/// Whether its entries can be read, unlike those of a shell.
inline bool is_stored(Mat m) {
  PetscBool stored = PETSC_FALSE;
  check(MatHasOperation(m, MATOP_GET_ROW, &stored));
  return stored == PETSC_TRUE;
}

/// Symmetric, with row sums that are not negative and off-diagonal entries that mostly are.
inline bool is_laplacian_like(Mat m, Vec layout, MpiTeam& team) {
  if (!is_stored(m) || team.total_size() < 400) return false;
  std::array<double, 1> unlike{0};
  for_each_row(m, [&](PetscInt row, auto columns, auto values) {
    double diagonal = 0, negative = 0, positive = 0;
    for (std::size_t p = 0; p < values.size(); ++p)
      (columns[p] == row ? diagonal : values[p] < 0 ? negative : positive) += values[p];
    unlike[0] += !(diagonal > 0) || positive > diagonal / 2 ||
                 diagonal + positive + negative < -diagonal / 100;
  });
  team.combine(unlike, 1);
  if (unlike[0] > 0) return false;

  // aᵀMb = bᵀMa for random a and b shows symmetry without forming the transpose.
  Random random(team.offset());
  const Vector a = random.vector(local_size(layout), -1, 1), b = random.vector(a.size(), -1, 1);
  Vector ma(a.size()), mb(a.size());
  const OwnedVec in = like(layout), out = like(layout);
  check(MatMult(m, Lent(in, a.data()), Lent(out, ma.data())));
  check(MatMult(m, Lent(in, b.data()), Lent(out, mb.data())));
  std::array sums{a.dot(mb) - b.dot(ma), ma.squaredNorm()};
  team.combine(sums, 2);
  return std::abs(sums[0]) <= 1e-10 * std::sqrt(sums[1]);
}

/// A copy in AIJ form with every diagonal entry stored.
inline OwnedMat with_full_diagonal(Mat m, Vec layout) {
  OwnedMat copy, identity;
  PetscInt first = 0, last = 0;
  check(VecGetOwnershipRange(layout, &first, &last));
  check(MatConvert(m, MATAIJ, MAT_INITIAL_MATRIX, copy.reset()));
  check(MatCreateAIJ(PetscObjectComm(reinterpret_cast<PetscObject>(m)), last - first, last - first,
                     PETSC_DETERMINE, PETSC_DETERMINE, 1, nullptr, 0, nullptr, identity.reset()));
  for (PetscInt i = first; i < last; ++i) check(MatSetValue(identity, i, i, 0.0, INSERT_VALUES));
  check(MatAssemblyBegin(identity, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(identity, MAT_FINAL_ASSEMBLY));
  check(MatAXPY(copy, 1, identity, DIFFERENT_NONZERO_PATTERN));
  return copy;
}

}  // namespace lqp::petsc::detail
