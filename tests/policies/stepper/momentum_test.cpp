#include <lqp/set/l1.hpp>

#include "support/helpers.hpp"

namespace lqp::testing {

TEST_CASE("the default method solves the lasso of a matrix by momentum") {
  Random random(1);
  const Matrix a = random.matrix(40, 80, -1, 1), gram = a.transpose() * a;
  const Vector q = -a.transpose() * random.vector(40, -1, 1);
  const set::L1 penalty{1e-2};
  const Result result = runtime::solve({Affine{gram, q}, Domain<>::of(penalty)}, Vector::Zero(80),
                                       runtime::make_method({}), {});
  CHECK((result.solved() && result.method == "momentum" && result.evaluations < 1500));
  Vector image = result.x - (gram * result.x + q);
  penalty.prox(image, 1);
  CHECK((image - result.x).norm() < 1e-7);
}

TEST_CASE("a case of first_of ends by its own window") {
  const auto slow = [](ConstVectorRef x, VectorRef f) { f = x.array() - 1; };
  const auto method = first_of(Stage{methods::Projection{.step = 1e-3}}.window(5));
  const Result result = solve(slow, Vector::Zero(2), method);
  CHECK((result.status == Status::stalled && result.iterations == 10));
}

TEST_CASE("the stages that begin at one start share the test of its calibration") {
  int calls = 0;
  const auto counted = [&](ConstVectorRef x, VectorRef f) { ++calls, f = x.array() - 2; };
  const auto never = Stage{methods::Projection{}}.when([](auto& p) { return p.calibrated(); });
  const Stage full_step{methods::Projection{.step = 1}};
  CHECK(solve(counted, Vector::Ones(2), first_of(never, full_step)).solved());
  const int once = std::exchange(calls, 0);
  CHECK(
      solve(counted, Vector::Ones(2), first_of(never, Stage{first_of(never, full_step)})).solved());
  CHECK(calls == once);
}

}  // namespace lqp::testing
