// On a set, x = P[z] with z = x − λF, and so dx = P′[dx − λ(J·dx + dF)]. At a kink P′ depends on
// the direction dz, so it is evaluated a short way along dz, and the two are iterated to agreement.
// All quantities are scaled by their typical magnitudes.
#pragma once

#include <lqp/sensitivity/derivative.hpp>

namespace lqp::detail {

template <class Real>
class DerivativeOnSet final : public Derivative<Real> {
  using Vector = VectorOf<Real>;
  using Sparse = Eigen::SparseMatrix<Real>;
  using Data = typename Derivative<Real>::Data;
  using Triplets = std::vector<Eigen::Triplet<Real>>;

 public:
  /// The problem outlives this, and so does the model, which is null without friction.
  DerivativeOnSet(Linearised<Real>& problem, const ContactModel<Real>* friction)
      : problem_(problem),
        friction_(friction),
        n_(problem.at.x.size()),
        j_(problem.scaled(problem.weights, problem.of_x)),
        blocks_(n_) {
    problem.set->label_blocks(blocks_, 0);
    const Vector x = problem.at.x.cwiseQuotient(problem.of_x);
    Vector image = z_ = x - problem.weights.cwiseProduct(problem.at.f);
    problem.set->apply(image, 1);
    branch_ = std::make_unique<Branch>(slopes_at(z_));
    this->is_rough = branch_->slopes.precision > epsilon<Real> && looks_rough();
    const Vector move = newton_step(image - x);
    this->correction = move.cwiseProduct(problem.of_x);
    find_kinks(move, norm(image - x));
  }

  /// Newton's method with a line search, since P′ is only positively homogeneous at a kink.
  std::optional<Vector> forward(const Data& change) override {
    if (kinks() == 0) return linear(change);
    const Vector push = problem_.weights.cwiseProduct(change.f);
    Trial at = trial(solve(*branch_, push).value_or(0 * push), push, branch_->slopes);
    for (int round = 0; round < 60 && at.mismatch > 1e-7; ++round) {
      Branch branch(at.slopes);
      const Vector target = solve(branch, push).value_or(at.dx + at.left);
      Trial next = trial(target, push, at.slopes);
      if (at.mismatch <= 1e-3 && next.mismatch > at.mismatch / 2) break;
      for (Real share = 0.5; share > 0.01 && next.left.norm() >= at.left.norm(); share /= 2)
        next = trial(at.dx + share * (target - at.dx), push, at.slopes);
      // If the line search fails, take the full step, to escape a local minimum of the residual.
      at = next.left.norm() < at.left.norm() ? std::move(next) : trial(target, push, at.slopes);
    }
    if (!(at.mismatch <= 1e-3)) return {};
    return at.dx.cwiseProduct(problem_.of_x);
  }

  std::optional<Vector> linear(const Data& change) override {
    const std::optional<Vector> dx = solve(*branch_, problem_.weights.cwiseProduct(change.f));
    if (!dx) return {};
    return dx->cwiseProduct(problem_.of_x);
  }

  std::optional<Data> backward(const Vector& g) override {
    const Slopes& slopes = branch_->slopes;
    const auto v = system_of(*branch_).solve(padded(*branch_, g.cwiseProduct(problem_.of_x)), true);
    if (!v) return {};
    const Vector by_push = slopes.chain.transpose() * (slopes.stacked.transpose() * *v);
    return Data{-by_push.cwiseProduct(problem_.weights), 0 * g, 0 * g};
  }

  Index kinks() override { return kinks_; }
  bool is_unique() override { return !system_of(*branch_).is_singular(); }

 private:
  /// P′ = S + UVᵀ, with `stacked` = [S; Vᵀ] and `left` = U. `chain` is ∂F/∂u for the velocities u
  /// of a friction problem, and otherwise I.
  struct Slopes {
    Sparse stacked, left, chain;
    Real precision;
    Vector times(const Vector& v) const {
      const Vector both = stacked * v;
      return both.head(v.size()) + left * both.tail(left.cols());
    }
  };
  struct Branch {
    explicit Branch(Slopes given) : slopes(std::move(given)) {}
    Slopes slopes;
    Sparse matrix, errors;
    std::optional<SingularSystem<Real>> system;
  };

  /// A trial dx, with P′ in its direction, and the residual `left` of the equation for dx.
  struct Trial {
    Vector dx, left;
    Slopes slopes;
    Real mismatch;
  };

  Trial trial(const Vector& dx, const Vector& push, const Slopes& last) const {
    const Vector du = j_ * dx + push, dz = dx - last.chain * du;
    const Vector lengths = by_block(dz).array() + (1e-9 * norm(dz) + tiny<Real>);
    const Real way = std::max(100 * reach_, Real(1e-9));
    Vector ahead = z_ + way * dz.cwiseQuotient(lengths).cwiseProduct(is_kink_);
    // `chain` depends only on tangential components and changes only normal ones, so one update is
    // exact.
    const Vector mended = dx - chain_at(ahead) * du;
    ahead += way * (mended - dz).cwiseQuotient(lengths).cwiseProduct(is_kink_);
    Slopes slopes = slopes_at(ahead);
    const Vector left = slopes.times(dx - slopes.chain * du) - dx;
    const Real mismatch = norm(left.cwiseQuotient(lengths.cwiseMax(1e-3 * norm(dz))));
    return {dx, left, std::move(slopes), mismatch};
  }

  static Real norm(const Vector& v) { return v.template lpNorm<Eigen::Infinity>(); }
  static Sparse assembled(Index rows, Index columns, const Triplets& entries) {
    Sparse m(rows, columns);
    m.setFromTriplets(entries.begin(), entries.end());
    return m;
  }

  Vector padded(const Branch& branch, const Vector& v) const {
    Vector whole = Vector::Zero(branch.slopes.stacked.rows());
    whole.head(n_) = v;
    return whole;
  }

  /// The largest size in each unknown's block.
  Vector by_block(const Vector& v) const {
    Vector sizes = v.cwiseAbs();
    share_largest(blocks_, sizes);
    return sizes;
  }

  /// Whether P is too noisy for finite differences, judged by second differences in eight random
  /// directions. They are one-sided, so a kink at z affects none, and a nearby kink only a few.
  bool looks_rough() const {
    int rough = 0;
    for (unsigned seed = 20; seed < 28; ++seed) {
      const Vector step = 1e-7 * random_signs<Real>(n_, seed);
      const auto image = [&](Real k) {
        Vector y = z_ + k * step;
        return problem_.set->apply(y, 1), y;
      };
      rough += norm(image(3) - 2 * image(2) + image(1)) > 1e-10;
    }
    return rough > 2;
  }

  /// The Newton step for this natural residual; zero if the system is singular.
  Vector newton_step(const Vector& residual) const {
    SingularSystem<Real>& system = system_of(*branch_);
    if (system.is_singular()) return 0 * residual;
    return system.solve(padded(*branch_, residual), false).value_or(0 * residual).head(n_);
  }

  /// Finds kinks by comparing P′ on both sides of z, at a distance set by the error of the solution
  /// and by rounding. P′ at z itself may belong to neither side.
  void find_kinks(const Vector& move, Real residual) {
    const Real epsilon = problem_.ledger.precision;
    const Real local = std::max({30 * residual, 100 * branch_->slopes.precision, 300 * epsilon});
    const Vector spread = 100 * epsilon * newton_step(random_signs<Real>(n_, 6));
    Vector jumps = Vector::Zero(n_), aside;
    for (const unsigned seed : {2, 3, 4, 5}) {
      const Vector dx = 10 * move + (seed % 2 == 0 ? 1 : -1) * spread;
      aside = dx - branch_->slopes.chain * (j_ * dx) + local * random_signs<Real>(n_, seed);
      reach_ = std::max(reach_, norm(aside));
      const Vector probe = random_signs<Real>(n_, 10 + seed);
      const Vector jump = slopes_at(z_ + aside).times(probe) - slopes_at(z_ - aside).times(probe);
      jumps = jumps.cwiseMax(jump.cwiseAbs());
    }
    kinks_ = (jumps.array() > 1e-2).count();
    is_kink_ = (by_block(jumps).array() > 1e-2).template cast<Real>();
    // A side on which the system is singular shows that other solutions lie nearby.
    for (const Real side : {1, -1}) {
      if (kinks_ == 0) return;
      branch_ = std::make_unique<Branch>(slopes_at(z_ + side * aside.cwiseProduct(is_kink_)));
      if (system_of(*branch_).is_singular()) return;
    }
  }

  Slopes slopes_at(const Vector& z) const {
    AnySet::Entries entries;
    if (!problem_.set->add_derivative(z, 1, 0, entries))
      refuse(
          "a sensitivity needs the derivative of the set, which this one is too large to do "
          "without");
    for (const auto& v : entries.right) entries.emplace_back(int(n_) + v.col(), v.row(), v.value());
    return {assembled(n_ + entries.rank, n_, entries), assembled(n_, entries.rank, entries.left),
            chain_at(z), std::max(entries.precision, epsilon<Real>)};
  }

  /// With friction, F adds μ‖u_T‖ to the normal velocity. A contact that slides, or is about to,
  /// does so against z_T; and for the others this term plays no part.
  Sparse chain_at(const Vector& z) const {
    Triplets entries;
    for (int i = 0; i < n_; ++i) entries.emplace_back(i, i, 1);
    for (int c = 0; friction_ && c < friction_->mu.size(); ++c) {
      const int d = friction_->dimension,
                normal = friction_->first_row(friction_->first_contact + c);
      const Vector heading = -z.segment(normal + 1, d - 1).normalized();
      for (int k = 1; k < d; ++k)
        entries.emplace_back(normal, normal + k, friction_->mu[c] * heading[k - 1]);
    }
    return assembled(n_, n_, entries);
  }

  std::optional<Vector> solve(Branch& branch, const Vector& push) const {
    const Slopes& slopes = branch.slopes;
    const auto found = system_of(branch).solve(-(slopes.stacked * (slopes.chain * push)), false);
    if (!found) return {};
    return found->head(n_);
  }

  /// The matrix [I − S + SJ, U; VᵀJ − Vᵀ, −I], which keeps UVᵀ in factored form. I − S is formed
  /// first, so that J loses no digits where S = I.
  SingularSystem<Real>& system_of(Branch& branch) const {
    if (branch.system) return *branch.system;
    const Slopes& slopes = branch.slopes;
    const Index size = slopes.stacked.rows();
    Triplets of_set, of_errors;
    for (int i = 0; i < size; ++i) of_set.emplace_back(i, i, i < n_ ? 1 : -1);
    for (int k = 0; k < size; ++k) {
      const Sparse& part = k < n_ ? slopes.stacked : slopes.left;
      for (typename Sparse::InnerIterator entry(part, k < n_ ? k : k - n_); entry; ++entry) {
        of_set.emplace_back(int(entry.row()), k, k < n_ ? -entry.value() : entry.value());
        if (entry.value() != 1)
          of_errors.emplace_back(int(entry.row()), k,
                                 4 * slopes.precision * std::abs(entry.value()));
      }
    }
    Sparse j = slopes.chain * j_;
    j.conservativeResize(n_, size);
    branch.matrix = assembled(size, size, of_set) + slopes.stacked * j;
    branch.errors = assembled(size, size, of_errors) +
                    problem_.precision * (slopes.stacked.cwiseAbs() * j.cwiseAbs());
    return branch.system.emplace(branch.matrix, branch.errors, std::vector<bool>(size),
                                 problem_.ledger);
  }

  Linearised<Real>& problem_;
  const ContactModel<Real>* friction_;
  Index n_, kinks_ = 0;
  /// λJ, or with friction λW.
  Sparse j_;
  std::vector<Index> blocks_;
  /// `is_kink_` is 1 throughout a block with a kink, and else 0.
  Vector z_, is_kink_;
  /// How far z may be from a kink and yet be on it.
  Real reach_ = 0;
  std::unique_ptr<Branch> branch_;
};

}  // namespace lqp::detail
