#pragma once

#include <lqp/jacobian/assembled_system.hpp>

namespace lqp::detail {

/// The projection of y, which a step from x has reached. Within rounding of a bound it is put on
/// it.
template <class Scalar>
Scalar onto_box(Interval<Scalar> box, Scalar x, Scalar y) {
  const Scalar noise = 2 * epsilon<Scalar> * std::abs(x - y);
  return y <= box.lower + noise ? box.lower : y >= box.upper - noise ? box.upper : y;
}

}  // namespace lqp::detail

namespace lqp {

/// The data of one Newton step that a reformulation uses: the two points, the Jacobian J, and
/// linear systems. If the search has added a proximal term, F and J here include it.
template <class ContextType>
class NewtonStep {
 public:
  using Scalar = typename ContextType::Scalar;
  using Vector = VectorOf<Scalar>;

  /// Set by `pose`: the norm of the equations at x; the measure of progress, which is the residual
  /// unless it is changed; whether the step is taken without a search; and whether there has been
  /// progress that `error` does not show.
  Scalar merit = 0, error = 0;
  bool is_exact = false, has_progressed = false;
  /// Set by a search that has cut a step short, since the energy was stiffer than its model.
  bool has_stiffened = false;
  /// Set by `direct`: the direction d; the first trial step length; and dᵀAd for the Newton matrix
  /// A, if it is known.
  Vector direction;
  Scalar reach = 1, curvature = 0;
  /// Also set by `direct`: the relative residual of the linear solve, if d is the Newton correction
  /// of the problem itself and not of a smoothed or path-following subproblem.
  Scalar solved_to = 1;
  /// Set by the search: the regularisation, relative to the size of each row; the last step length.
  Scalar weight = 0, length = 1;
  /// The size of J's entries, by which the weight of a proximal term is multiplied.
  Scalar slope = 1;

  NewtonStep(const auto& linear, Solves solves)
      : system_(linear, solves), make_assembled_([linear] {
          return std::make_unique<detail::AssembledSystem<ContextType>>(linear);
        }) {}

  const ContextType& context() const { return *context_; }
  const Space<Scalar>& space() const { return context_->space; }
  const Point<Scalar>& point() const { return *point_; }
  const Vector& x() const { return point_->x; }
  const Vector& f() const { return is_perturbed() ? f_ : point_->f; }
  Point<Scalar>& next() { return *next_; }
  /// What a proximal term adds to the diagonal of J.
  Scalar pull() const { return pull_; }
  bool is_perturbed() const { return pull_ > 0; }
  /// Whether J comes from an earlier point.
  bool is_lagging() const { return lags_; }

  /// Evaluates J at `at`, which need not be x. False if J is not finite.
  bool linearize(const Point<Scalar>& at) {
    if (!affine_ && !space().any(linearized_at_.size() != at.x.size() || linearized_at_ != at.x))
      return true;
    linearized_at_.resize(0);
    measured_ = lags_ = false;
    if (!system_.linearize(at)) return false;
    if (!affine_) linearized_at_ = at.x;
    return true;
  }

  /// out = Jv
  void multiply(const Vector& v, Vector& out) {
    system_.multiply(v, out);
    if (is_perturbed()) out += pull_ * v;
  }
  /// Calls `visit(row, column, value)` for J; false if the entries are not known.
  bool for_each_entry(auto visit) const {
    for (Index i = 0; is_perturbed() && i < x().size(); ++i) visit(i, i, pull_);
    return system_.for_each_entry(visit);
  }
  /// Prepares solves with J + diag(shift); an infinite shift holds its unknown at zero.
  bool factor(const Vector& shift) {
    return has_shift_ = system_.factor(shift_ = shift.array() + pull_);
  }
  /// Whether the direction has come from `factor`; and that call's shift, with the proximal term.
  bool has_shift() const { return has_shift_; }
  const Vector& shift() const { return shift_; }
  LinearSystem<ContextType>& system() { return system_; }
  /// The linear system for a matrix that the reformulation assembles itself.
  detail::AssembledSystem<ContextType>& assembled() {
    if (!assembled_) assembled_ = make_assembled_();
    return *assembled_;
  }

  /// Sets `sizes` to maxⱼ |Jᵢⱼ|·unitsⱼ, the largest term of each row; or to 1 where it has none.
  void measure_rows(const Vector& units, Vector& sizes) {
    sizes.setZero(units.size());
    diagonal_.setZero(units.size());
    measured_ = true;
    const bool known = system_.for_each_entry([&](Index i, Index j, Scalar value) {
      sizes[i] = std::max(sizes[i], std::abs(value) * units[j]);
      if (i == j) diagonal_[i] += value;
    });
    if (!known && system_.largest_entries(units, sizes)) sizes.array() /= units.array();
    for (Scalar& size : sizes) size = std::isnormal(size) ? size : 1;
    is_definite_ = known && (diagonal_.array() > 0).all();
    if (!known) diagonal_.setOnes();
  }
  /// After `measure_rows`: whether Jᵢᵢ = 0, as for a Lagrange multiplier.
  bool is_multiplier(Index i) const { return diagonal_[i] == 0; }

  /// The forcing term of inexact Newton: the relative residual allowed in the linear solve. It is
  /// loose only for a large nonlinear problem with a positive diagonal, where the solver may be
  /// iterative and the linearisation error dominates.
  Scalar forcing(Scalar tight) {
    if (affine_ || space().total_size() < smallest_inexact) return tight;
    if (Vector sizes; !measured_) measure_rows(x(), sizes);
    return !is_definite_                              ? tight
           : context_->ledger.steering.wants_evidence ? loosest_evidence
                                                      : Scalar(2e-2);
  }

  /// The largest forcing term at which the direction still estimates the error in x.
  static constexpr Scalar loosest_evidence = Scalar(1e-3);

 protected:
  static constexpr Index smallest_inexact = 1000;

  const ContextType* context_ = nullptr;
  const Point<Scalar>* point_ = nullptr;
  Point<Scalar>* next_ = nullptr;
  LinearSystem<ContextType> system_;
  /// The proximal term is pull_·(x − centre_), and f_ is F with it.
  Scalar pull_ = 0;
  Vector centre_, f_, shift_, linearized_at_;
  bool affine_ = false, lags_ = false, has_shift_ = false;

 private:
  std::function<std::unique_ptr<detail::AssembledSystem<ContextType>>()> make_assembled_;
  std::unique_ptr<detail::AssembledSystem<ContextType>> assembled_;
  Vector diagonal_;
  bool measured_ = false, is_definite_ = false;
};

/// A value of a function of two arguments, with its derivatives by the first and by the second.
template <class Scalar>
struct Dual {
  Scalar value, by_a, by_b;
  Dual operator-() const { return {-value, -by_a, -by_b}; }
};
template <class Scalar>
Dual(Scalar, Scalar, Scalar) -> Dual<Scalar>;

/// The base of a reformulation's `Equations`, with defaults for the optional members.
template <class ContextType>
struct EquationsBase {
  using Scalar = typename ContextType::Scalar;
  using Vector = VectorOf<Scalar>;
  using It = NewtonStep<ContextType>;

  /// Called before the first step. True if it has put a better start, with its F, in `it.next()`.
  bool enter(It& /*it*/) { return false; }

  /// Sets `it.next().x` to P[x + length·d].
  void move(It& it, Scalar length) {
    for (Index i = 0; i < it.x().size(); ++i)
      it.next().x[i] =
          detail::onto_box(it.space()[i], it.x()[i], it.x()[i] + length * it.direction[i]);
  }

  /// Sets `it.direction` to minimise the linearised equations, with a damping term.
  bool least_squares(It& /*it*/, Scalar /*damping*/) {
    detail::refuse("this reformulation has no least-squares step; choose another search");
  }

  /// Called when the search has accepted `it.next()`.
  void accept(It& /*it*/) {}
};

}  // namespace lqp
