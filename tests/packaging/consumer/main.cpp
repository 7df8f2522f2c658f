#include <lqp/lqp.hpp>

int main() {
  const auto function = [](lqp::ConstVectorRef x, lqp::VectorRef f) { f = x.array() - 2; };
  const lqp::Result result =
      lqp::solve(function, lqp::Vector::Ones(3), lqp::methods::Bnouhachem2012{});
  return result.solved() && std::abs(result.x[0] - 2) < 1e-6 ? 0 : 1;
}
