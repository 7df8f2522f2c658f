#pragma once

#include <lqp/jacobian/krylov_system.hpp>
#include <lqp/linalg/multigrid/multigrid.hpp>
#include <lqp/preconditioner/detail/ordered_matrix.hpp>

namespace lqp::detail {

/// A matrix preconditioned by Gauss-Seidel or multigrid, permuted to the order of the sweeps. A
/// sweep for z also gives most of Az. Each of two threads works on its own half of every vector.
template <class Scalar>
class SweepingSystem final : public KrylovSystem<Scalar> {
  using Vector = VectorOf<Scalar>;
  using Sums = typename Level<Scalar>::Sums;
  using Kind = typename KrylovSystem<Scalar>::Kind;

 public:
  /// False if the diagonal is not positive, as Gauss-Seidel needs, or if the solve was halted.
  bool prepare(const ShiftedMatrix<Scalar>& a, Levels levels) {
    if (version_ != a.coupling_version() && !analyse(a, levels)) return false;
    if (!usable_) return false;
    const Vector *units = a.context().structure().units, &slopes = a.jacobian().slopes;
    return multigrid_.update(
        [&](int k) {
          const int i = order_[k];
          const Scalar shift = slopes.size() > 0 ? a.shift()[i] + slopes[i] : a.shift()[i];
          return units ? shift * (*units)[i] * (*units)[i] : shift;
        },
        a.context().ledger.budget.workers);
  }

  /// A rough time per matrix entry in one step, comparable with the times of `FactorCost`.
  static constexpr double seconds_per_entry = 1.8e-9;
  double seconds_per_step() const { return seconds_per_entry * multigrid_.work(); }

  /// Estimates the time of a factorisation as 8s³ operations, for a vertex separator of size s.
  /// That is somewhat too low on a mesh, and may be far too high on other graphs.
  double guessed_factor_seconds() const { return 8 * std::pow(double(separator_), 3) / 40e9; }

  void apply(const Vector& r, Vector& z, Vector& az) override {
    z.resize(r.size());
    az.resize(r.size());
    multigrid_.cycle(0, r, z, az, [](int /*from*/, int /*to*/) { return Sums{}; });
  }

  Scalar dot(const Vector& u, const Vector& v) const override {
    return top().halves([&](int from, int to) {
      return Sums{detail::dot(u.data() + from, v.data() + from, to - from)};
    })[0];
  }

  Scalar weighted_dot(const Vector& u, const Vector& v) const override {
    return top().halves([&](int from, int to) {
      const auto part = [&](const Vector& whole) { return whole.segment(from, to - from); };
      return Sums{part(u).cwiseProduct(part(top().inverse)).dot(part(v))};
    })[0];
  }

  void add(Vector& y, Scalar weight, const Vector& v) const override {
    top().halves(
        [&](int from, int to) { subtract(y.data() + from, v.data() + from, -weight, to - from); });
  }

 private:
  const Level<Scalar>& top() const { return multigrid_.top(); }

  bool analyse(const ShiftedMatrix<Scalar>& a, Levels levels) {
    const Budget& budget = a.context().ledger.budget;
    version_ = {};
    OrderedMatrix<Scalar> ordered(a);
    usable_ = (ordered.matrix.diagonal.array() > 0).all();
    this->kind = ordered.symmetric ? Kind::symmetric : Kind::positive_diagonal;
    this->least_steps_ = 2;
    order_ = std::move(ordered.order);
    separator_ = a.size() - ordered.matrix.cuts[1];
    const auto goes_on = [&] { return !budget.deadline.has_passed(); };
    if (usable_ && goes_on())
      multigrid_.analyse(std::move(ordered.matrix), levels, budget.workers, nullptr, &budget);
    if (goes_on()) version_ = a.coupling_version();
    return version_ == a.coupling_version();
  }

  void enter(const Vector& rhs, Vector& r) const override {
    const Vector* units = this->a_->context().structure().units;
    r.resize(rhs.size());
    top().halves([&](int from, int to) {
      for (int k = from; k < to; ++k)
        r[k] = units ? rhs[order_[k]] * (*units)[order_[k]] : rhs[order_[k]];
    });
  }

  void leave(const Vector& x, Vector& out) const override {
    const Vector* units = this->a_->context().structure().units;
    top().halves([&](int from, int to) {
      for (int k = from; k < to; ++k) out[order_[k]] = units ? x[k] * (*units)[order_[k]] : x[k];
    });
  }

  std::pair<std::uint64_t, int> version_{};
  bool usable_ = false;
  Index separator_ = 0;
  std::vector<int> order_;
  Multigrid<Scalar> multigrid_;
};

/// The base of the preconditioners that use a `SweepingSystem`.
template <class Policy, Levels Wanted>
struct Sweeping {
  using Axis = axis::Preconditioner;
  template <class Scalar>
  using State = SweepingSystem<Scalar>;

  template <class Scalar>
  KrylovSystem<Scalar>* system(const ShiftedMatrix<Scalar>& a, State<Scalar>& state) const {
    if (state.prepare(a, Wanted)) return &state;
    if (a.context().halted()) return nullptr;
    refuse("the preconditioner ", Policy::name, " needs a Jacobian with a positive diagonal");
  }
};

}  // namespace lqp::detail
