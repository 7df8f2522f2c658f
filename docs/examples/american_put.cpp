// Prices an American put: one complementarity problem per time step, all on one solver.
#include <iostream>
#include <lqp/lqp.hpp>
#include <lqp/problems/american_put.hpp>

lqp::Vector values_today(const lqp::problems::AmericanPut& put) {
  lqp::Vector values = put.payoff();
  lqp::Solver solver{lqp::Problem{lqp::Affine{put.matrix(), -values}, put.payoff()}};
  for (lqp::Index step = 0; step < put.steps; ++step) {
    solver.set_vector(-values);
    const lqp::Result& result = solver.solve(values);
    if (!result.solved()) throw std::runtime_error(result.message);
    values = result.x;
  }
  return values;
}

int main() {
  const lqp::problems::AmericanPut put{.volatility = 0.2, .years = 1, .nodes = 500, .steps = 200};
  const double price = put.price(values_today(put), 36);
  std::cout << price << '\n';
  return std::abs(price - 4.4867) < 0.01 ? 0 : 1;
}
