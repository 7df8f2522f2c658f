// A test of one's own for a solution.
#include <lqp/lqp.hpp>

int main() {
  const auto F = [](lqp::ConstVectorRef x, lqp::VectorRef f) { f = x.array().exp() - 2; };
  const lqp::Vector x0 = lqp::Vector::Constant(3, 4);
  const auto suffices = [](lqp::Candidate& point) { return point.relative_residual() < 0.01; };
  const auto rough = lqp::solve(F, x0, {.termination = suffices});
  return rough.solved() && rough.iterations < lqp::solve(F, x0).iterations ? 0 : 1;
}
