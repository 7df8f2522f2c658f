#include <iostream>
#include <lqp/lqp.hpp>

int main() {
  const auto F = [](lqp::ConstVectorRef x, lqp::VectorRef f) {
    f[0] = 2 * x[0] + x[1] - 4;
    f[1] = std::exp(x[1]) - x[0] + 3;
  };
  const lqp::Vector x0 = lqp::Vector::Ones(2);
  const lqp::Result result = lqp::solve(F, x0);
  std::cout << result.message << " x = " << result.x.transpose() << '\n';

  const auto boxed = lqp::solve(lqp::Problem{F, -1.0, 1.0}, x0, {.tolerance = 1e-9});

  const auto J = [](lqp::ConstVectorRef x, lqp::Matrix& j) { j << 2, 1, -1, std::exp(x[1]); };
  const auto smooth = lqp::with_jacobian(F, J);
  std::cout << lqp::check_jacobian(smooth, x0).text() << '\n';
  const auto by_newton = lqp::solve(smooth, x0, lqp::methods::Newton{});

  return std::abs(result.x[0] - 2) < 1e-6 && boxed.solved() && by_newton.solved() ? 0 : 1;
}
