// A small problem as an exact method sees it: plain arrays, as the caller has stated them.
#pragma once

#include <cstdint>
#include <lqp/linalg/matrix_view.hpp>
#include <lqp/problem/space/bounds.hpp>
#include <lqp/support/small_buffer.hpp>

namespace lqp {

/// The variational inequality of F(x) = Mx + q on bounds and linear constraints. They are numbered
/// together: constraint i bounds xᵢ for i < n, and row i − n of Ax from there on.
template <class Scalar>
struct AffineInequality {
  detail::DenseView<Scalar> matrix;
  const Scalar* q = nullptr;
  /// A, row after row.
  const Scalar* a = nullptr;
  Index rows = 0;
  const Scalar *low = nullptr, *high = nullptr;
  /// Changes whenever M or A does.
  std::uint64_t revision = 0;

  Index size() const { return matrix.size; }
  Index constraints() const { return size() + rows; }
  const Scalar* row(Index constraint) const { return a + (constraint - size()) * size(); }
  Interval<Scalar> operator[](Index constraint) const {
    return {low[constraint], high[constraint]};
  }
  /// Whether the box is x ≥ 0.
  bool is_plain() const {
    bool all = true;
    for (Index j = 0; j < size(); ++j) all &= low[j] == 0 && high[j] == infinity_of<Scalar>;
    return all;
  }
};

/// A point of that problem. A method sets x, within its bounds, and y; the driver sets the rest.
template <class Scalar>
class ExactPoint {
 public:
  /// For each constraint: x and then Ax; and their sizes, as in the stopping test.
  Scalar *values = nullptr, *sizes = nullptr;
  /// The multipliers, by the numbers of the constraints. Those of the bounds are not used.
  Scalar* y = nullptr;
  /// F(x); F(x) − Aᵀy; and the sum of the sizes of the latter's terms.
  Scalar *f = nullptr, *gradient = nullptr, *terms = nullptr;
  /// Twice as many numbers as there are unknowns, for anyone's use.
  Scalar* scratch = nullptr;
  /// The backward error is only a lower bound where it is large.
  Scalar residual = 0, backward_error = 0;
  /// The rows that do not hold and have no multiplier, by the numbers of the constraints.
  int *violated = nullptr, violated_count = 0;
  /// Set by a method that knows them: the d for which dᵢxᵢ and Fᵢ/dᵢ all have the same units,
  /// followed by their reciprocals.
  const Scalar* scales = nullptr;
  /// Whether a reused solver starts where it last ended.
  bool continues = false;

  /// Loses the contents, unless the counts are as before.
  void resize(Index size, Index constraints) {
    storage_.resize(5 * size + 3 * constraints);
    numbers_.resize(constraints - size);
    violated = &numbers_[0];
    sizes = (values = &storage_[0]) + constraints;
    f = (y = sizes + constraints) + constraints;
    scratch = (terms = (gradient = f + size) + size) + size;
  }

 private:
  detail::SmallBuffer<Scalar, 80> storage_;
  detail::SmallBuffer<int, 64> numbers_;
};

}  // namespace lqp
