// The proximal point method for contact with friction, with semismooth Newton steps inside. The
// proximal weight makes a singular W regular, and takes the place of a line search: it falls while
// Newton's method succeeds, and rises when it fails.
#pragma once

#include <lqp/stepper/detail/contact_stepper.hpp>
#include <lqp/stepper/detail/contact_subproblem.hpp>
#include <lqp/support/parameter.hpp>
#include <lqp/support/stall_counter.hpp>

namespace lqp::detail {

template <class Scalar, int D>
class ProximalContactSteps {
  using Vector = VectorOf<Scalar>;

 public:
  void start(const ContactModel<Scalar>& model, const Vector& start) {
    model.pad(start, reactions_);
    round_ = -1;
    stall_ = {};
  }

  bool step(const auto& method, const ContactModel<Scalar>& model, const Point<Scalar>& current,
            Vector& next, Ledger& ledger) {
    if (!problem_.start(model, ledger)) return false;
    if (stall_.note(current.residual, 0.5) == 0) idle_rounds_ = 0;
    if ((round_ < 0 || stall_.steps >= method.patience) && !begin_round(method)) return false;
    problem_.centre = reactions_;
    while (!solve_subproblem(ledger)) {
      reactions_ = problem_.centre;
      problem_.weight *= 4;
      if (ledger.budget.deadline.has_passed() || ledger.budget.memory.refused_bytes > 0)
        return false;
      if (problem_.weight > largest_weight && !begin_round(method)) return false;
    }
    ledger.trace.record("weight", double(problem_.weight));
    next = reactions_.tail(model.size());
    return true;
  }

 private:
  static constexpr int most_newton_steps = 8;
  static constexpr Scalar wanted_reduction = Scalar(0.3), largest_weight = 1000;

  /// The problem is not monotone, so the iterates can cycle. Each round changes the formulation and
  /// its weights to break the cycle.
  bool begin_round(const auto& method) {
    constexpr std::array balances{0.3, 1.0, 0.1};
    ++round_;
    problem_.balance = Scalar(balances[round_ % balances.size()]);
    problem_.on_cone = round_ % 4 == 2;
    problem_.weight = Scalar(method.weight) * (round_ % 2 == 0 ? 1 : 100);
    stall_.steps = 0;
    return idle_rounds_++ < method.rounds;
  }

  bool solve_subproblem(Ledger& ledger) {
    const Scalar first = problem_.pose(reactions_);
    for (int steps = 1; steps <= most_newton_steps; ++steps) {
      if (!problem_.find_step(move_, ledger)) return false;
      reactions_ -= move_;
      if (problem_.pose(reactions_) <= wanted_reduction * first) {
        problem_.weight /= Scalar(steps == 1 ? 20 : steps <= 3 ? 5 : 1.5);
        problem_.weight = std::max(problem_.weight, 1000 * epsilon<Scalar>);
        return true;
      }
    }
    return false;
  }

  ContactSubproblem<Scalar, D> problem_;
  /// Unlike the driver's point, these are padded, and may lie outside the cones.
  Vector reactions_;
  Vector move_;
  StallCounter stall_;
  int round_ = 0, idle_rounds_ = 0;
};

}  // namespace lqp::detail

namespace lqp::stepper {

struct ContactNewton {
  static constexpr auto name = "contact-newton";
  static constexpr bool needs_matrix = true;

  double weight = 0.001;
  int patience = 100;
  int rounds = 12;

  static constexpr auto parameters() {
    return describe(Parameter{"weight", &ContactNewton::weight, Range::above(0),
                              "first proximal weight, relative to the diagonal of W"},
                    Parameter{"patience", &ContactNewton::patience, Range::from(1),
                              "iterations without halving the residual that end a round"},
                    Parameter{"rounds", &ContactNewton::rounds, Range::from(1),
                              "such rounds in a row before it stops"});
  }

  static bool suits(const auto& /*f*/, const auto& space) { return space.set() != nullptr; }

  template <class ContextType>
  using Stepper = detail::ContactStepper<ContextType, ContactNewton, detail::ProximalContactSteps>;
};

}  // namespace lqp::stepper
