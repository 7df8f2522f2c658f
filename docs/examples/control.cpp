// A cart is to stop at 0. It plans 20 forces of at most 1, and keeps its speed within 0.5.
#include <iostream>
#include <lqp/quadratic_program.hpp>

int main() {
  const int steps = 20;
  const double dt = 0.1;
  // What the forces add to each speed, and to each place.
  const lqp::Matrix speeds = lqp::Matrix::Constant(steps, steps, dt).triangularView<Eigen::Lower>();
  const lqp::Matrix places = speeds.lazyProduct(speeds);
  const lqp::Matrix p =
      places.transpose().lazyProduct(places) + 0.01 * lqp::Matrix::Identity(steps, steps);

  lqp::Vector forces = lqp::Vector::Zero(steps), q = forces, low = forces, high = forces;
  lqp::Solver solver{
      lqp::quadratic_program(p, q, {lqp::linear_constraint(speeds, -0.5, 0.5)}, -1, 1)};
  double place = 2, speed = 0;
  for (int step = 0; step < 100; ++step) {
    q = places.transpose().lazyProduct(
        lqp::Vector::LinSpaced(steps, place + speed * dt, place + speed * dt * steps));
    low.setConstant(-0.5 - speed);
    high.setConstant(0.5 - speed);
    solver.set_vector(q);
    solver.set_sides(low, high);
    const lqp::Result& plan = solver.solve(forces);
    if (!plan.solved()) return 1;
    forces = plan.x;
    speed += dt * forces[0];
    place += dt * speed;
  }
  std::cout << "The cart ends at " << place << ".\n";
  return std::abs(place) < 1e-3 ? 0 : 1;
}
