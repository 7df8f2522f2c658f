// Gauss-Seidel over the contacts of a problem with friction, after M. Jean and J. J. Moreau. A
// contact that opens or sticks is solved exactly; one that slides takes a projected step. A row
// of a joint or a limit is solved exactly too.
#pragma once

#include <Eigen/LU>
#include <lqp/stepper/detail/contact_stepper.hpp>
#include <lqp/support/parameter.hpp>

namespace lqp::detail {

template <class Scalar, int D>
class ContactSweeps {
  using Part = Eigen::Matrix<Scalar, D, 1>;
  using Block = Eigen::Matrix<Scalar, D, D>;

 public:
  void start(const ContactModel<Scalar>& model, const VectorOf<Scalar>& /*start*/) {
    if (std::exchange(revision_, model.revision) == model.revision) return;
    row_steps_.resize(model.first_contact);
    for (int i = 0; i < model.first_contact; ++i) {
      const Part diagonal = model.template block<D>(model.starts[i]).diagonal();
      for (int k = 0; k < D; ++k) row_steps_[i][k] = diagonal[k] > 0 ? 1 / diagonal[k] : 1;
    }
    own_.resize(model.blocks());
    for (int i = model.first_contact; i < model.blocks(); ++i) {
      const Block w = model.template block<D>(model.starts[i]);
      const auto tangential = w.template bottomRightCorner<D - 1, D - 1>();
      const Scalar largest = tangential.cwiseAbs().rowwise().sum().maxCoeff();
      const bool regular = w.determinant() > 1000 * epsilon<Scalar> * std::abs(w.diagonal().prod());
      own_[i] = {regular ? Block(w.inverse()) : Block::Zero(), w(0, 0) > 0 ? 1 / w(0, 0) : 1,
                 largest > 0 ? 1 / largest : 1, regular};
    }
  }

  bool step(const auto& method, const ContactModel<Scalar>& model, const Point<Scalar>& current,
            VectorOf<Scalar>& next, Ledger& ledger) {
    model.pad(current.x, reactions_);
    for (int k = 1; k <= method.sweeps; ++k) {
      if (sweep(model, reactions_) <= Scalar(ledger.steering.tolerance / 100)) break;
      if (k % 8 == 0 && ledger.budget.deadline.has_passed()) break;
    }
    next = reactions_.tail(model.size());
    return next.allFinite() && next != current.x;
  }

 private:
  struct Own {
    Block inverse;
    Scalar normal_step, tangential_step;
    bool regular;
  };

  /// Returns about the largest change of a reaction or of its own velocity.
  [[gnu::flatten]] Scalar sweep(const ContactModel<Scalar>& model,
                                VectorOf<Scalar>& reactions) const {
    Scalar change = 0;
    for (int i = 0; i < model.first_contact; ++i)
      change = std::max(change, relax_rows(model, i, reactions));
    for (int i = model.first_contact; i < model.blocks(); ++i) {
      const auto w = model.template block<D>(model.starts[i]);
      auto r = reactions.template segment<D>(D * i);
      const Part better =
          relax(own_[i], w, model.mu_of(i), r, model.template velocity<D>(i, reactions.data()));
      change = std::max(change, (better - r).cwiseAbs().maxCoeff() * (1 + w(0, 0)));
      r = better;
    }
    return change;
  }

  /// The rows of joints and limits in block i, one after the other.
  Scalar relax_rows(const ContactModel<Scalar>& model, int i, VectorOf<Scalar>& reactions) const {
    const auto w = model.template block<D>(model.starts[i]);
    Part u = model.template velocity<D>(i, reactions.data());
    Scalar change = 0;
    for (int k = 0; k < D; ++k) {
      Scalar& r = reactions[D * i + k];
      Scalar move = -row_steps_[i][k] * u[k];
      if (D * i + k >= model.first_limit) move = std::max(move, -r);
      r += move;
      u += move * w.col(k);
      change = std::max(change, std::abs(move) * (1 + w(k, k)));
    }
    return change;
  }

  static Part relax(const Own& own, const Block& w, Scalar mu, const Part& r, const Part& u) {
    const Scalar approach = w.row(0).dot(r) - u[0];
    if (approach <= 0) return Part::Zero();
    Part stuck = r - own.inverse * u;
    if (own.regular && stuck[0] >= 0 &&
        stuck.template tail<D - 1>().squaredNorm() <= mu * mu * stuck[0] * stuck[0])
      return stuck;
    const Scalar normal = std::max(Scalar(0), r[0] - own.normal_step * u[0]);
    Part moved = r - own.tangential_step * (u + (normal - r[0]) * w.col(0));
    const Scalar length = D == 2 ? std::abs(moved[1]) : moved.template tail<D - 1>().norm();
    moved[0] = normal;
    if (length <= mu * normal) return moved;
    // Choose the reaction on this ray of the cone that makes the normal velocity zero, unless the
    // compliance along the ray is too small (jamming).
    Part edge = moved * (mu / length);
    edge[0] = 1;
    const Scalar compliance = w.row(0).dot(edge);
    return edge * (compliance > std::abs(w(0, 0)) / 4 ? approach / compliance : normal);
  }

  std::vector<Own> own_;
  std::vector<Part> row_steps_;
  /// Padded.
  VectorOf<Scalar> reactions_;
  std::uint64_t revision_ = 0;
};

}  // namespace lqp::detail

namespace lqp::stepper {

struct ContactGaussSeidel {
  static constexpr auto name = "contact-gauss-seidel";
  static constexpr bool needs_matrix = true;

  int sweeps = 8;

  static constexpr auto parameters() {
    return describe(
        Parameter{"sweeps", &ContactGaussSeidel::sweeps, Range::from(1), "sweeps in an iteration"});
  }

  static bool suits(const auto& /*f*/, const auto& space) { return space.set() != nullptr; }

  template <class ContextType>
  using Stepper = detail::ContactStepper<ContextType, ContactGaussSeidel, detail::ContactSweeps>;
};

}  // namespace lqp::stepper
