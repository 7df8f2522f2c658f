#include <lqp/problems.hpp>

#include "support/helpers.hpp"

namespace lqp::testing {
namespace {

constexpr Index membrane_side = sanitized ? 40 : 150;

/// Springs along the edges and diagonals of a cubic lattice. Three faces are held in their planes,
/// as by symmetry, and the top is held too. `lower` gets a paraboloid below the bottom.
Eigen::SparseMatrix<double> lattice_on_ball(int side, Vector& lower) {
  const auto point = [side](int k) {
    return Eigen::Vector3i(k % side, k / side % side, k / side / side);
  };
  const int points = side * side * side;
  std::vector<int> unknown;
  std::vector<double> bounds;
  for (int k = 0; k < 3 * points; ++k) {
    const Eigen::Vector3i at = point(k / 3);
    const bool is_held = at[k % 3] == (k % 3 == 2 ? side - 1 : 0);
    unknown.push_back(is_held ? -1 : int(bounds.size()));
    if (!is_held)
      bounds.push_back(k % 3 == 2 && at[2] == 0 ? 0.1 - 0.01 * at.squaredNorm() : -infinity);
  }
  std::vector<Eigen::Triplet<double>> entries;
  for (int a = 0; a < points; ++a) {
    for (int b = 0; b < points; ++b) {
      const Eigen::Vector3i along = point(b) - point(a);
      for (int k = 0; k < 9 && along.cwiseAbs().maxCoeff() == 1; ++k) {
        const int row = unknown[3 * a + k / 3];
        const double value = along[k / 3] * along[k % 3];
        for (const int end : {a, b}) {
          const int column = unknown[3 * end + k % 3];
          if (row >= 0 && column >= 0) entries.emplace_back(row, column, end == a ? value : -value);
        }
      }
    }
  }
  lower = Eigen::Map<const Vector>(bounds.data(), std::ssize(bounds));
  Eigen::SparseMatrix<double> m(lower.size(), lower.size());
  m.setFromTriplets(entries.begin(), entries.end());
  return m;
}

}  // namespace

TEST_CASE("the free boundary of a membrane is found in few steps, whatever the storage") {
  const problems::ObstacleGrid grid(membrane_side);
  const Eigen::SparseMatrix<double> by_columns = grid.matrix();
  const Vector start = Vector::Ones(grid.size());
  for (const Result& result : {run({Affine{grid.matrix(), grid.vector()}}, start),
                               run({Affine{by_columns, grid.vector()}}, start)}) {
    CHECK((result.solved() && result.method == "penalty"));
    CHECK(result.iterations <= 11);
  }
}

TEST_CASE("a warm start keeps its contact set, also where it is the origin") {
  const problems::ObstacleGrid grid(membrane_side);
  const Vector q = grid.vector();
  const Vector first = run({Affine{grid.matrix(), q}}, Vector::Ones(grid.size())).x;
  for (const double load : {-0.5, 0.5}) {
    const Result result = run({Affine{grid.matrix(), Vector(q.array() + load)}}, first);
    CHECK(result.solved());
    CHECK(result.iterations <= 7);
  }

  // Damage never heals: the last solution is both the start and the lower bound.
  const Vector bump = Vector::NullaryExpr(grid.size(), [](Index i) {
    const double s = double(i % membrane_side) / membrane_side - 0.5;
    const Index row = i / membrane_side;
    const double t = double(row) / membrane_side - 0.5;
    return std::exp(-200 * (s * s + t * t));
  });
  Vector damage = Vector::Zero(grid.size());
  for (const double drive : {10, 11, 12}) {
    const Result result =
        run({Affine{grid.matrix(), Vector(1 - drive * bump.array())}, damage, 1}, damage);
    CHECK(result.solved());
    CHECK(result.iterations <= (drive == 10 ? 11 : 7));
    damage = result.x;
  }
}

TEST_CASE("a small solid counts as a mesh in any units, though many of its rows are at supports") {
  Vector lower;
  const auto m = lattice_on_ball(7, lower);
  const Vector shares = Vector(m * Vector::Ones(m.rows())).cwiseQuotient(Vector(m.diagonal()));
  REQUIRE(shares.cwiseAbs().mean() > 0.05);
  for (const auto& [stiffness, length] : {std::pair{1.0, 1.0}, {2e9, 1e-5}}) {
    const Eigen::SparseMatrix<double> scaled = stiffness * m;
    const Vector zero = Vector::Zero(m.rows());
    const Result result = run({Affine{scaled, zero}, Vector(length * lower)}, zero);
    CHECK((result.solved() && result.method == "penalty"));
    CHECK(result.iterations <= 12);
  }
}

}  // namespace lqp::testing
