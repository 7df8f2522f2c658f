#include <lqp/check.hpp>
#include <lqp/problems.hpp>

#include "support/helpers.hpp"

namespace lqp::testing {
namespace {

/// As a user would write it: a projection that returns its result, and no derivative.
struct HalfSpace {
  static Vector project(ConstVectorRef x) { return x.array() - std::max(0.0, x.mean() + 0.1); }
};

std::vector<std::pair<std::string, AnySet>> all_sets() {
  return {{"simplex", set::Simplex{2}},
          {"ball", set::Ball{0.7}},
          {"cone", set::Cone{0.5}},
          {"l1", set::L1{0.4}},
          {"own", HalfSpace{}},
          {"product",
           set::Product{
               {3, set::Simplex{}}, {3, set::Cone{}}, {2, set::Box{-0.2, 0.3}}, {2, set::L1{}}}}};
}

Vector applied(const AnySet& set, Vector x) {
  set->apply(x, 1);
  return x;
}

bool solves(const problems::Instance& instance, const runtime::MethodChoice& choice) {
  const Result result =
      runtime::solve(instance.problem, instance.starts[0], runtime::make_method(choice), {});
  Vector f(instance.size());
  instance.problem.function(result.x, f);
  return result.solved() &&
         (result.x - applied(*instance.problem.set, result.x - f)).lpNorm<Eigen::Infinity>() <=
             1e-7;
}

/// Forward-backward steps, by an author who may have forgotten proximal maps.
template <bool GivesStep>
struct Forward {
  static constexpr auto name = "forward";
  template <class Context>
  struct Stepper {
    explicit Stepper(const Forward& /*method*/) {}
    void start(const Context& /*context*/, const Point<double>& /*point*/) {}
    Step step(const Context& context, const Point<double>& at, Point<double>& next) {
      next.x = at.x - 0.5 * at.f;
      GivesStep ? context.space.project(next.x, 0.5) : context.space.project(next.x);
      return context.arrive(at, next);
    }
  };
};

struct ProjectsWithNoStep {
  using Axis = axis::Corrector;
  static constexpr auto name = "projects-with-no-step";
  void correct(auto& it) const {
    it.advance([&](auto c) { return c.project(c.x - it.alpha * c.g); });
  }
};

}  // namespace

TEST_CASE("a projection with no step cannot drop the function of a proximal map") {
  const AnyFunction f = [](ConstVectorRef x) { return Vector(x.array() - 3); };
  const Problem<AnyFunction> lasso{f, set::L1{1}}, ball{f, set::Ball{2}};
  const Vector start = vector({0});
  CHECK(solve(lasso, start, Forward<true>{}).x[0] == doctest::Approx(2));
  CHECK(solve(ball, start, Forward<false>{}).x[0] == doctest::Approx(2));
  CHECK(contains(refusal([&] { solve(lasso, start, Forward<false>{}); }), "no step"));
  using Careless = methods::He1997::with<ProjectsWithNoStep>;
  CHECK(contains(refusal([&] { solve(lasso, start, Careless{}); }), "no step"));
}

TEST_CASE("each set's map is firmly nonexpansive, and has the derivative that it states") {
  Random random(1);
  for (const auto& named : all_sets()) {
    INFO(named.first);
    const AnySet& set = named.second;
    for (int trial = 0; trial < 20; ++trial) {
      Vector a = random.vector(10, -1, 1) / (1 + trial % 4);
      a[0] *= 1 + trial;
      const Vector b = random.vector(10, -1, 1), change = applied(set, a) - applied(set, b);
      CHECK(change.dot(a - b) >= change.squaredNorm() - 1e-12);
      AnySet::Entries entries;
      REQUIRE(set->add_derivative(a, 1, 0, entries));
      Vector slope = Vector::Zero(10);
      for (const auto& entry : entries) slope[entry.row()] += entry.value() * b[entry.col()];
      Vector inner = Vector::Zero(entries.rank);
      for (const auto& entry : entries.right) inner[entry.col()] += entry.value() * b[entry.row()];
      for (const auto& entry : entries.left)
        slope[entry.row()] += entry.value() * inner[entry.col()];
      CHECK((applied(set, a + 1e-7 * b) - applied(set, a) - 1e-7 * slope).norm() < 1e-11);
    }
  }
  CHECK(applied(set::Simplex{}, vector({1e18, 0, 1e18})) == vector({0.5, 0, 0.5}));
  CHECK(applied(set::Cone{0}, vector({2, 1, 1})) == vector({2, 0, 0}));
}

TEST_CASE("the projection methods, Newton's and the default one solve on every set") {
  for (const auto& named : all_sets()) {
    INFO(named.first);
    const problems::Instance instance = problems::planted(6, 1, named.second);
    for (const char* method : {"auto", "newton", "he1997", "spectral", "anderson",
                               "korpelevich1976", "tseng2000", "malitskytam2020", "malitsky2020"})
      CHECK_MESSAGE(solves(instance, {method}), std::string(method));
    for (const char* corrector : {"tau-step", "averaged", "fixed-tau"})
      CHECK_MESSAGE(
          solves(instance, {"bnouhachem2012", {{"kernel", "quadratic"}, {"corrector", corrector}}}),
          std::string(corrector));
    for (int seed = 2; seed < (sanitized ? 3 : 11); ++seed)
      CHECK_MESSAGE(solves(problems::planted(5 * Index(seed), seed, named.second), {}), seed);
  }
}

TEST_CASE("the proof's inequalities hold on every set, and in the entropic kernel's distance") {
  using Euclidean = methods::Bnouhachem2012::with<kernel::Quadratic>;
  for (const auto& named : all_sets()) {
    const CheckReport report =
        check(Euclidean{}, {.problems = 9, .max_iterations = 15, .set = named.second});
    CHECK_MESSAGE(report.passed(), named.first, report);
  }
  const CheckReport mirror =
      check(Method<kernel::Entropic, corrector::Extragradient, alpha::None>{}, {.problems = 9});
  CHECK_MESSAGE((mirror.passed() && contains(mirror.checked, "kernel's distance")), mirror);
}

TEST_CASE("a point so large that it rounds F away is no solution") {
  const Problem<AnyFunction> endless{[](ConstVectorRef) { return vector({-1, 0}); }, set::Cone{}};
  const Options brief{.max_iterations = 300};
  CHECK_FALSE(runtime::solve(endless, vector({1e18, 0}), runtime::make_method({}), brief).solved());
}

TEST_CASE("what needs a box says so, and a box stays one") {
  const problems::Instance instance = problems::planted(4, 1, set::Ball{});
  for (const char* method : {"bnouhachem2012", "active-set", "rockafellar1976", "smoothing"})
    CHECK(contains(refusal([&] { solves(instance, {method}); }), "needs a box"));
  CHECK(contains(refusal([&] {
                   solves(instance, {"he1997", {{"kernel", "entropic"}}});
                 }),
                 "needs a simplex"));
  const Problem<AnyFunction> boxed{instance.problem.function, set::Box{0, 1}};
  CHECK(run(boxed, instance.starts[0], {"interior"}).solved());
}

}  // namespace lqp::testing
