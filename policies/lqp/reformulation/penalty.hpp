// For obstacle problems, where an active-set step frees only one layer of grid points. The bounds
// are first replaced by a Moreau-Yosida penalty that grows with each Newton step, which about
// halves the error of the free boundary. Active-set steps finish, each after a local solve where
// the set has changed. The linear systems are solved inexactly, by multigrid where it applies.
#pragma once

#include <atomic>
#include <lqp/iteration/axes.hpp>
#include <lqp/iteration/newton_step.hpp>
#include <lqp/reformulation/detail/local_relaxation.hpp>
#include <lqp/support/parameter.hpp>

namespace lqp::reformulation {

struct Penalty {
  using Axis = axis::Reformulation;
  static constexpr auto name = "penalty";

  double stiffening = 4;

  static constexpr Solves solves() { return Solves::loose; }
  static constexpr auto parameters() {
    return describe(
        Parameter{"stiffening", &Penalty::stiffening, Range::above(1),
                  "growth of the penalty per step; doubled for a sparse matrix on one process"});
  }

  template <class ContextType>
  class Equations;
};

template <class ContextType>
class Penalty::Equations : public EquationsBase<ContextType> {
  using Scalar = typename ContextType::Scalar;
  using Vector = VectorOf<Scalar>;
  using It = NewtonStep<ContextType>;

 public:
  void start(const Penalty& policy, It& it) {
    stiffening_ = Scalar(policy.stiffening);
    shift_.setOnes(it.x().size());
    const std::uint64_t revision = it.context().structure().matrix_revision;
    if (revision == 0 || std::exchange(revision_, revision) != revision) {
      if (!it.linearize(it.point()) || !it.system().largest_entries(shift_, diagonal_))
        diagonal_ = shift_;
      for (Scalar& size : diagonal_) size = size > 0 ? size : 1;
    }
    marks_.assign(it.x().size(), {});
    steps_ = 1;
    last_merit_ = last_weight_ = 0;
    is_rigid_motion_ = false;
  }

  /// A start whose free boundary is nearly right needs no penalty. Otherwise its residual is
  /// compared with that at the origin: a better start gets a larger first penalty, and a worse one
  /// is replaced by the origin.
  bool enter(It& it) {
    if (layers_to_travel(it) < few_layers) {
      x_ = it.x();
      stiffness_ = rigid;
      for (Index i = 0; i < x_.size(); ++i) marks_[i].held = is_at_bound(it.space()[i], x_[i]);
      return false;
    }
    Point<Scalar>& origin = it.next();
    it.space().project(origin.x.setZero());
    it.context().evaluate(origin);
    const Scalar gain =
        origin.finite() ? squared_residual(it, origin) / squared_residual(it, it.point()) : 1;
    // About the least eigenvalue of the Laplacian on a square grid, relative to its diagonal.
    const Scalar softest = 10 / Scalar(it.space().total_size());
    bool touches = false;
    for (Index i = 0; i < it.x().size() && gain > 10; ++i)
      touches |= is_at_bound(it.space()[i], it.x()[i]);
    stiffness_ = softest * (it.space().any(touches) ? gain : 1);
    damping_ = proximal_ratio * softest;
    x_ = gain < 1 ? origin.x : it.x();
    steps_ += gain < 1;
    return gain < 1;
  }

  bool pose(It& it) {
    it.merit = it.point().residual;
    it.is_exact = is_soft();
    if (is_soft()) it.error = infinity_of<Scalar>;
    return true;
  }

  /// With a penalty x_ may leave the box; F is extended there by its Jacobian.
  bool direct(It& it) {
    const bool soft = is_soft();
    const Scalar damping = soft ? damping_ : it.weight;
    const Scalar before =
        std::exchange(changes_, it.space().sum(Scalar(choose_active_set(it, damping))));
    // Degenerate unknowns change sides for ever, but do not keep the residual from falling.
    const bool has_fallen = 4 * it.merit < std::exchange(last_merit_, soft ? 0 : it.merit);
    const bool is_settled =
        !soft && (changes_ == 0 || (has_fallen && changes_ > Scalar(0.75) * before));
    it.context().record("changes", changes_);
    it.context().record("beta", stiffness_);
    it.context().record("damping", damping);
    // The search raises the weight after a failure, which the local solve may have caused.
    const bool is_retry = it.weight > std::exchange(last_weight_, it.weight);
    if (!soft && !is_settled && !is_retry) relax_near_changes(it);
    if (it.space().any(!it.direction.isZero(0))) {
      it.multiply(it.direction, rhs_);
      soft ? rhs_ = -rhs_ - it.f() - shift_.cwiseProduct(it.direction) : rhs_ = -rhs_ - it.f();
    } else {
      rhs_ = -it.f();
    }
    const Scalar wanted = Scalar(0.3) * it.context().aim(it.point()) / it.merit;
    const Scalar accuracy =
        is_settled ? std::clamp(wanted, Scalar(1e-3), Scalar(0.1)) : Scalar(0.25);
    it.solved_to = accuracy;
    return it.factor(shift_) && it.system().solve(rhs_, it.direction, accuracy);
  }

  void move(It& it, Scalar length) {
    it.space().each([&](auto at) {
      at.store(it.next().x, at.box.project(at(x_) + length * at(it.direction)));
    });
  }

  /// An active-set step is accepted if it lowers the energy, by the trapezoidal rule. Without
  /// regularisation it may also raise the residual up to tenfold.
  Scalar merit(It& it, const Vector& f) const {
    const auto [rise] = it.space().template reduce<1>(
        [&](auto at) { return std::array{(at(it.next().x) - at(it.x())) * (at(f) + at(it.f()))}; });
    const Scalar residual = it.next().residual / (it.weight > 0 ? 1 : 10);
    return rise > 0 ? residual : std::min(residual, it.merit / 2);
  }

  /// Increases the penalty. The Rayleigh quotients of the first steps also estimate the least
  /// eigenvalue, which is far smaller for a plate than for a membrane.
  void accept(It& it) {
    if (!is_soft()) return;
    x_ += it.length * it.direction;
    const int step = steps_++;
    if (step <= 4 && !is_rigid_motion_) {
      const auto [energy, size] = it.space().template reduce<2>([&](auto at) {
        const auto move = at(it.direction);
        return std::array{move * (at(rhs_) - at(shift_) * move), move * move * at(diagonal_)};
      });
      const Scalar softest = 2 * energy / size;
      // A rigid-body motion has almost no energy, and gives no such estimate.
      is_rigid_motion_ = !(softest > damping_ / 50);
      if (!is_rigid_motion_ && 10 * softest < stiffness_ && damping_ > proximal_ratio * softest) {
        stiffness_ = softest;
        damping_ = proximal_ratio * softest;
        return;
      }
    }
    stiffness_ *= changes_ > 0 || step <= 2 ? stiffening_ : stiffening_ * stiffening_;
    if (!can_relax(it)) return;
    // Local solves make up for a free boundary that lags. So the penalty may grow faster, and end
    // once the boundary is short and only a few layers off.
    stiffness_ *= 2;
    if (stiffness_ > Scalar(0.02) && 16 * changes_ < Scalar(x_.size())) stiffness_ = rigid;
  }

 private:
  /// The proximal weight relative to the first penalty. It keeps the matrix nonsingular for a
  /// floating body that is not yet in contact.
  static constexpr Scalar proximal_ratio = Scalar(0.02);
  /// From this stiffness the bounds are imposed exactly.
  static constexpr Scalar rigid = Scalar(0.5);
  /// Even without local solves, active-set steps cross so many layers as fast as a penalty does.
  static constexpr Scalar few_layers = 10;

  struct Mark {
    bool held = false, changed = false;
  };

  bool is_soft() const { return stiffness_ < rigid; }
  static bool is_at_bound(Interval<Scalar> box, Scalar x) {
    return x == box.lower || x == box.upper;
  }
  static bool can_relax(It& it) { return it.system().jacobian().sparse != nullptr; }

  /// Sets the marks, the shift, and x_ with its offset from x in `it.direction`. Returns how many
  /// of this process's unknowns have joined or left the set.
  Index choose_active_set(It& it, Scalar damping) {
    it.direction.resize(x_.size());
    std::atomic<Index> changes = 0;
    const auto rows = [&, soft = is_soft(), x = it.x().data(), f = it.f().data()](Index first,
                                                                                  Index last) {
      Index count = 0;
      for (Index i = first; i < last; ++i) {
        const Interval<Scalar> box = it.space().hull(i);
        const Scalar aim = soft ? x_[i] : x[i] - f[i] / diagonal_[i];
        const bool held = box.project(aim) != aim || box.lower == box.upper;
        marks_[i] = {held, held != marks_[i].held};
        count += marks_[i].changed;
        shift_[i] = !held  ? damping * diagonal_[i]
                    : soft ? stiffness_ * diagonal_[i]
                           : infinity_of<Scalar>;
        if (!soft) x_[i] = held ? box.project(aim) : x[i];
        it.direction[i] = x_[i] - x[i];
      }
      changes += count;
    };
    detail::Workers* workers = it.context().ledger.budget.workers;
    workers ? workers->split(x_.size(), 8.0 * sizeof(Scalar) * double(x_.size()), rows)
            : rows(0, x_.size());
    return changes;
  }

  /// Takes x_ and the active set near the changes from a local solve.
  void relax_near_changes(It& it) {
    if (!can_relax(it)) return;
    band_.rows.clear();
    for (int i = 0; i < x_.size(); ++i) {
      if (marks_[i].changed) band_.rows.push_back(i);
    }
    if (!band_.relax(it.system().jacobian(), it.pull(), it.space(), it.x(), it.f())) return;
    for (Index k = 0; k < band_.values.size(); ++k) {
      const Index i = band_.rows[k];
      x_[i] = band_.values[k];
      it.direction[i] = x_[i] - it.x()[i];
      marks_[i].held = is_at_bound(it.space()[i], x_[i]);
      shift_[i] = marks_[i].held ? infinity_of<Scalar> : it.weight * diagonal_[i];
    }
    it.context().record("band", Scalar(band_.rows.size()));
  }

  /// Estimates by how many layers of unknowns the free boundary has to move: so many held unknowns
  /// must be freed that their usual force makes up for the forces that are out of balance.
  Scalar layers_to_travel(It& it) {
    const Space<Scalar>& space = it.space();
    Scalar unbalanced = 0, logarithms = 0;
    Index holding = 0;
    Vector& is_free = it.direction.setZero(it.x().size());
    for (Index i = 0; i < is_free.size(); ++i) {
      const auto [lower, upper] = space[i];
      const Scalar force = std::abs(it.f()[i]) / diagonal_[i];
      if (lower == upper) continue;
      if (force > 0 && it.x()[i] == (it.f()[i] > 0 ? lower : upper)) {
        // A geometric mean, since a kink in the start gives a few huge forces.
        logarithms += std::log(force), ++holding;
      } else {
        unbalanced += force, is_free[i] = 1;
      }
    }
    const Scalar held = space.sum(Scalar(holding));
    if (held == 0 || !it.linearize(it.point())) return infinity_of<Scalar>;
    it.multiply(is_free, rhs_);
    Index front = 0;
    for (Index i = 0; i < is_free.size(); ++i)
      front += is_free[i] == 0 && rhs_[i] != 0 && space[i].lower < space[i].upper;
    const Scalar usual = std::exp(space.sum(logarithms) / held);
    return space.sum(unbalanced) / usual / space.sum(Scalar(front));
  }

  Scalar squared_residual(It& it, const Point<Scalar>& point) const {
    return it.space().template reduce<1>([&](auto at) {
      const auto move = at.box.residual(at(point.x), at(point.f) / at(diagonal_));
      return std::array{move * move * at(diagonal_)};
    })[0];
  }

  std::uint64_t revision_ = 0;
  Vector x_, diagonal_, shift_, rhs_;
  std::vector<Mark> marks_;
  detail::LocalRelaxation<Scalar> band_;
  /// The penalty and the proximal term, as shares of the diagonal.
  Scalar stiffness_ = 0, damping_ = 0, stiffening_ = 0, changes_ = 0;
  /// Of the last call of `direct`; the merit is 0 after a step with a penalty.
  Scalar last_merit_ = 0, last_weight_ = 0;
  bool is_rigid_motion_ = false;
  int steps_ = 0;
};

}  // namespace lqp::reformulation
