#pragma once

#include <lqp/problem/column_probe.hpp>
#include <lqp/problem/operators/native_system.hpp>
#include <lqp/problem/symmetry_probe.hpp>

namespace lqp {
namespace detail {

inline bool is_calibrated(Index rows_that_hold, Index size) { return 20 * rows_that_hold >= size; }

}  // namespace detail

/// Facts about the problem and the start, for the condition of a stage. Those that need a pass over
/// the matrix are computed on demand, and cached until the matrix changes.
template <class Scalar>
class Situation {
 public:
  Index size() const { return size_; }
  /// F = Mx + q
  bool affine() const { return f_.affine(); }
  /// F is Mx + q, perhaps plus an elementwise term, with M on this one process.
  bool has_matrix() const { return f_.has_matrix(); }
  bool dense() const { return f_.dense != nullptr; }
  /// The problem is on a set other than a box.
  bool on_set() const { return space_->set() != nullptr; }
  /// F comes with its Jacobian, or with a matrix.
  bool has_jacobian() const {
    return has_matrix() || f_.dense_jacobian || (f_.sparse_jacobian && !f_.by_differences);
  }
  /// M, or the Jacobian, is shared among processes.
  bool distributed() const { return space_->communicator() != nullptr; }

  // False where no matrix is known.

  bool positive_diagonal() const { return facts().positive_diagonal; }
  /// The half-bandwidth is at most eight.
  bool narrow() const { return known() && facts().narrow(); }
  /// The rows nearly sum to zero, as on a fine grid, so that first-order methods make slow
  /// progress.
  bool stiff() const { return facts().stiff(); }

  /// For a dense M with a positive diagonal: Σᵢ Mᵢⱼ²/(MᵢᵢMⱼⱼ), averaged over a few columns j. For a
  /// Gram matrix it is about the number of vectors nearly parallel to a given one.
  double overlap() const { return facts().overlap; }

  /// The residual of the start.
  Scalar residual() const { return residual_; }
  /// Whether a reused `Solver` starts where it last ended.
  bool continues() const { return continues_; }
  /// Whether a nonlinear F starts at the solution of a model much like it, as an economy does at
  /// its benchmark: a twentieth of the rows hold, for unknowns that are not zero. It costs a call
  /// of F, once for all stages that begin at that start.
  bool calibrated() const {
    if (affine() || on_set() || distributed()) return false;
    detail::Steering& known = ledger_->steering;
    if (std::exchange(known.tested_start, double(residual_)) != double(residual_))
      known.is_calibrated = test_calibration();
    return known.is_calibrated;
  }
  /// Whether F is a black box of over 100 unknowns whose Jacobian seems to be sparse. It costs
  /// three or four calls of F, once for a solve.
  bool sparse_black_box() const {
    return looks_sparse_ && !affine() && !distributed() && looks_sparse_(context(), start_);
  }
  /// Whether the problem is on a set, along which F seems to be a gradient. It costs three calls.
  bool gradient_on_set() const {
    return on_set() && !distributed() && !f_.splitting && !f_.contact &&
           detail::looks_symmetric(context(), start_);
  }
  const Structure<Scalar>& structure() const { return f_; }
  const Space<Scalar>& space() const { return *space_; }

  /// A sequence calls this for each solve.
  template <class ContextType>
  void survey(const ContextType& context, const Point<Scalar>& start) {
    f_ = context.structure();
    space_ = &context.space;
    size_ = context.space.total_size();
    residual_ = start.residual;
    continues_ = context.ledger.steering.continues;
    if ((affine() && !on_set()) || distributed()) return;
    if constexpr (detail::kinds_in<ContextType>.sparse)
      looks_sparse_ = detail::looks_sparse<Scalar>;
    function_ = detail::FunctionRef<Scalar>::to(context.function);
    ledger_ = &context.ledger;
    start_ = start;
  }

 private:
  bool known() const { return f_.has_matrix() || f_.native; }
  detail::ErasedContext<Scalar> context() const { return {*space_, function_, *ledger_}; }

  bool test_calibration() const {
    const VectorOf<Scalar>&x = start_.x, &values = start_.f;
    const auto holding = [&](auto holds) {
      Index count = 0;
      for (Index i = 0; i < size_; ++i) count += Index(x[i] != 0 && holds(i));
      return detail::is_calibrated(count, size_);
    };
    if (!holding([](Index /*i*/) { return true; })) return false;
    Random random(1);
    VectorOf<Scalar> near(size_), f(size_);
    for (Index i = 0; i < size_; ++i)
      near[i] = (*space_)[i].project(x[i] * Scalar(1 + random.uniform(-0.01, 0.01)));
    context().evaluate(near, f);
    // Any smooth start holds to about 1/n² on a grid of n points, so a row must hold better.
    const double share = std::clamp(10 / (double(size_) * double(size_)), 1e-9, 1e-2);
    return holding(
        [&](Index i) { return std::abs(values[i]) < share * std::abs(f[i] - values[i]); });
  }

  detail::MatrixFacts facts() const {
    if (f_.native) return f_.native->facts();
    if (!f_.has_matrix()) return {};
    if (std::exchange(revision_, f_.matrix_revision) == f_.matrix_revision) return facts_;
    if (f_.sparse) {
      detail::FactFinder finder(size_);
      finder.add(*f_.sparse);
      return facts_ = finder.facts();
    }
    // Only sample: a full pass over a dense matrix can cost a tenth of the solve.
    VectorOf<Scalar> diagonal(size_);
    for (Index i = 0; i < size_; ++i) diagonal[i] = (*f_.dense)(i, i);
    facts_ = {(diagonal.array() > 0).all(), size_};
    constexpr Index samples = 4;
    for (Index k = 0; k < samples && facts_.positive_diagonal && size_ > 0; ++k) {
      const Index j = (2 * k + 1) * size_ / (2 * samples);
      const Eigen::Map<const VectorOf<Scalar>> line(f_.dense->line(j), size_);
      facts_.overlap +=
          double((line.array().square() / diagonal.array()).sum() / diagonal[j]) / samples;
    }
    return facts_;
  }

  Structure<Scalar> f_;
  const Space<Scalar>* space_ = nullptr;
  /// Of a nonlinear F, or on a set: the start, and what is needed to call F.
  Point<Scalar> start_;
  bool (*looks_sparse_)(const detail::ErasedContext<Scalar>&, const Point<Scalar>&) = nullptr;
  mutable detail::FunctionRef<Scalar> function_;
  detail::Ledger* ledger_ = nullptr;
  Index size_ = 0;
  Scalar residual_ = 0;
  bool continues_ = false;
  mutable std::uint64_t revision_ = 0;
  mutable detail::MatrixFacts facts_;
};

}  // namespace lqp
