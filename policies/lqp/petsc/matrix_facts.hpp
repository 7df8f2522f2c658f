#pragma once

#include <lqp/detail/random.hpp>
#include <lqp/linear/aggregation.hpp>
#include <lqp/petsc/team.hpp>

namespace lqp::petsc::detail {

/// Whether its entries can be read, unlike those of a shell.
inline bool is_stored(Mat m) {
  PetscBool stored = PETSC_FALSE;
  check(MatHasOperation(m, MATOP_GET_ROW, &stored));
  return stored == PETSC_TRUE;
}

struct MatrixFacts {
  /// A KKT system has none.
  bool positive_diagonal = false;
  /// Symmetric with the rows of a discrete Laplacian, but for rows that hold only their diagonal.
  bool laplacian = false;
};

inline MatrixFacts facts_of(Mat m, Vec layout, MpiTeam& team) {
  Vector coupled(local_size(layout));
  std::array<double, 2> counts{0, 0};
  auto& [not_positive, unlike] = counts;
  for_each_row(m, [&](PetscInt row, auto columns, auto values) {
    RowSums<double> sums;
    for (std::size_t p = 0; p < values.size(); ++p) sums.add(columns[p] == row, values[p]);
    not_positive += !(sums.diagonal > 0);
    unlike += !sums.laplacian_like();
    coupled[row - team.offset()] = sums.negative != 0 || sums.positive != 0;
  });
  team.combine(counts, 2);
  if (unlike > 0 || team.total_size() < smallest_grid) return {not_positive == 0, false};

  // aᵀMb = bᵀMa for random a and b shows symmetry without forming the transpose. It need not
  // be exact, as a Jacobian by differences is not: only the preconditioner assumes it.
  Random random(team.offset());
  const Vector a = random.vector(coupled.size(), -1, 1).cwiseProduct(coupled);
  const Vector b = random.vector(coupled.size(), -1, 1).cwiseProduct(coupled);
  Vector ma(a.size()), mb(a.size());
  const OwnedVec in = like(layout), out = like(layout);
  check(MatMult(m, Lent(in, a.data()), Lent(out, ma.data())));
  check(MatMult(m, Lent(in, b.data()), Lent(out, mb.data())));
  std::array sums{a.dot(mb) - b.dot(ma), ma.squaredNorm()};
  team.combine(sums, 2);
  return {true, std::abs(sums[0]) <= 1e-3 * std::sqrt(sums[1])};
}

}  // namespace lqp::petsc::detail
