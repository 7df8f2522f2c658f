// The least singular value of the Jacobian at a point, and its vectors, by inverse iteration. The
// unknowns on a bound are held, and all is measured in the sizes of the stopping test.
#pragma once

#include <lqp/jacobian/linear_system.hpp>
#include <lqp/linear/automatic.hpp>
#include <lqp/transform/scaling/equilibrated.hpp>

namespace lqp::detail {

template <class Scalar, bool MayBeSparse>
class WeakestDirection {
  using Vector = VectorOf<Scalar>;
  using Context = ErasedContext<Scalar, true, MayBeSparse>;

 public:
  /// Infinite if it could not be found.
  double value = infinity;
  /// The relative moves of the unknowns, and the weights of the rows that then nearly cancel.
  Vector moves, weights;
  /// The relative change of each row with those moves, held or not.
  Vector changes;

  /// `sizes` must have been taken at the point, with the entries of the Jacobian. The work is not
  /// counted as the solve's.
  WeakestDirection(Sizes<Scalar>& sizes, const Point<Scalar>& at) {
    auto function = Context::Function::to(sizes.context().function);
    Ledger ledger = sizes.context().ledger.aside();
    const Space<Scalar>& space = sizes.context().space;
    Equilibrated<Scalar> matrix;
    LinearSystem<Context> system(linear::Automatic{});
    system.start(Context{space, function, ledger}, matrix.follow(sizes));
    const auto or_one = [](const VectorOf<Double<Scalar>>& size) -> VectorOf<Double<Scalar>> {
      return (size.array() > 1e10 * Sizes<Scalar>::nothing).select(size, 1);
    };
    const Vector of_x = or_one(sizes.of_x).cwiseQuotient(matrix.columns).template cast<Scalar>(),
                 of_f = or_one(sizes.of_f).cwiseProduct(matrix.rows).template cast<Scalar>();
    Vector shift = regularisation * of_f.cwiseQuotient(of_x), free = Vector::Ones(at.x.size());
    for (Index i = 0; i < at.x.size(); ++i) {
      const double gap = double(std::min(at.x[i] - space[i].lower, space[i].upper - at.x[i]));
      if (gap <= sizes.accuracy.small * sizes.of_x[i]) shift[i] = unbounded<Scalar>, free[i] = 0;
    }
    if (!free.any() || !system.factor(shift)) return;
    moves = Random(1).vector(at.x.size(), 0.5, 1.5).template cast<Scalar>().cwiseProduct(free);
    Vector found;
    for (int round = 0; round < 2; ++round) {
      if (!system.solve_transposed(moves.cwiseQuotient(of_x), found, accuracy)) return;
      weights = found.cwiseProduct(of_f).normalized();
      if (!system.solve(weights.cwiseProduct(of_f), found, accuracy)) return;
      moves = found.cwiseQuotient(of_x).normalized();
    }
    system.multiply(moves.cwiseProduct(of_x), changes);
    changes.array() /= of_f.array();
    if (changes.allFinite() && moves.any()) value = double(changes.cwiseProduct(free).norm());
  }

 private:
  static constexpr Scalar regularisation = 100 * epsilon<Scalar>, accuracy = Scalar(1e-3);
};

}  // namespace lqp::detail
