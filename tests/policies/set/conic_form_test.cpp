#include <lqp/driver/certificate.hpp>
#include <lqp/problem/domain/conic_set.hpp>
#include <lqp/problems.hpp>
#include <lqp/sets.hpp>

#include "support/helpers.hpp"

namespace lqp::testing {
namespace {

/// Each has six unknowns, or takes any number.
std::vector<std::pair<std::string, AnySet>> sets_with_conic_forms() {
  const Vector c = vector({0.3, -0.2, 0.1, 0.4, 0, -0.5});
  const set::GroupNorm groups{0.4, {0, 2, 0, 2, 1, 2}};
  return {{"ball", set::Ball{0.7, c}},
          {"point", set::Ball{0, c}},
          {"cone", set::Cone{0.5}},
          {"ray", set::Cone{0}},
          {"groups", groups},
          {"simplex", set::Simplex{2}},
          {"half-space", set::HalfSpace{c, -0.3}},
          {"affine", set::AffineSet{Random(1).matrix(2, 6, -1, 1), vector({1, 2})}},
          {"huber", set::Huber{0.3, 2}},
          {"bounded", set::Bounded{set::L1{0.3}, -0.1, 0.5}},
          {"scaled", set::Scaled{set::Shifted{groups, c}, 3, 0.5}},
          {"moved cone", set::Shifted{set::Scaled{set::Cone{2}, 3, 0.5}, c}},
          {"distance", set::SquaredDistance{set::Ball{0.3, c}, 2}},
          {"product", set::Product{{3, set::Cone{}}, {1, set::Box{-0.2, 0.3}}, {2, set::L2{0.2}}}}};
}

struct UnitDisc {
  static void project(VectorRef x) { x /= std::max(1.0, x.norm()); }
};

struct UnitDiscWithForm : UnitDisc {
  static void add_conic(ConicForm::Arguments v, ConicForm& into) { into.add_ball(v, 1); }
};

Result by_interior(const Problem<AnyFunction>& problem, const Vector& start) {
  return runtime::solve(problem, start, runtime::make_method({"interior"}), {});
}

/// Whether d proves that F = q has no solution on the set.
bool proves(const AnySet& set, const Vector& q, const Vector& d) {
  const Affine function{Matrix(Matrix::Zero(q.size(), q.size())), q};
  Space<double> space;
  space.assign(q.size(), [](Index /*i*/) { return Interval<double>{-infinity, infinity}; });
  space.restrict_to(set);
  return detail::proves_infeasible(detail::structure_of<double>(function), space, d);
}

}  // namespace

TEST_CASE("the conic form of a function, and of its conjugate, has the same proximal map") {
  Random random(5);
  for (const auto& [name, given] : sets_with_conic_forms()) {
    for (const AnySet& g : {given, AnySet(set::Conjugate{given})}) {
      CAPTURE(name);
      Vector nearest = random.vector(6, -2, 2);
      const Problem<AnyFunction> problem{Affine{Matrix(Matrix::Identity(6, 6)), -nearest}, g};
      const Result result = by_interior(problem, Vector::Zero(6));
      g->apply(nearest, 1);
      CHECK(result.solved());
      CHECK((result.x - nearest).norm() < 1e-6);
      CHECK(result.iterations <= 25);
    }
  }
}

TEST_CASE("the interior-point method solves nonlinear problems on sets, also skew ones") {
  for (std::uint64_t seed = 0; const auto& [name, g] : sets_with_conic_forms()) {
    CAPTURE(name);
    const problems::Instance instance = problems::planted(6, ++seed, g);
    const Result result = by_interior(instance.problem, instance.starts[0]);
    Vector moved(6);
    instance.problem.function(result.x, moved);
    g->apply(moved = result.x - moved, 1);
    CHECK(result.solved());
    CHECK((result.x - moved).lpNorm<Eigen::Infinity>() <= 1e-7);
    CHECK(result.iterations <= 30);
  }
}

TEST_CASE("a user's set needs a conic form for the interior-point method") {
  const auto function = [](ConstVectorRef x) { return Vector(x - vector({3, 4})); };
  const auto on = [&](const AnySet& set) { return by_interior({function, set}, Vector::Zero(2)); };
  CHECK(contains(refusal([&] { on(UnitDisc{}); }), "second-order cones"));
  CHECK((on(UnitDiscWithForm{}).x - vector({0.6, 0.8})).norm() < 1e-6);
}

TEST_CASE("a conic form's bounds and cones project as the sets that it was made of") {
  const AnySet given = set::Product{{3, set::Shifted{set::Cone{0.4}, vector({1, 2, 3})}},
                                    {2, set::Ball{0.5, vector({1, -1})}},
                                    {3, set::Conjugate{set::Cone{3}}},
                                    {1, set::Box{0, 1}}};
  const detail::ConicSet same{given.conic_form(9).value_or(ConicForm())};
  Random random(2);
  for (int k = 0; k < 20; ++k) {
    Vector one = random.vector(9, -4, 4), other = one;
    given->apply(one, 1);
    same.project(other);
    CHECK((one - other).norm() < 1e-13);
  }
}

TEST_CASE("a certificate must lie in the recession cone, and outweigh the function") {
  const Vector q = vector({-3, -4});
  CHECK(proves(set::Cone{1}, q, vector({1, 1})));
  CHECK_FALSE(proves(set::Cone{1}, q, vector({1, 1.000001})));
  CHECK_FALSE(proves(set::Cone{1}, -q, vector({1, 1})));
  CHECK_FALSE(proves(set::Ball{1}, q, vector({1, 1})));
  CHECK_FALSE(proves(set::Simplex{}, q, vector({1, 1})));
  CHECK(proves(set::L2{4.999}, q, vector({3, 4})));
  CHECK_FALSE(proves(set::L2{5}, q, vector({3, 4})));
  CHECK(proves(set::L1{3.9}, q, vector({0, 1})));
  CHECK_FALSE(proves(set::L1{4}, q, vector({0, 1})));
  CHECK_FALSE(proves(set::SquaredDistance{set::Ball{1}}, q, vector({3, 4})));
  CHECK_FALSE(proves(UnitDisc{}, q, vector({3, 4})));
}

}  // namespace lqp::testing
