#pragma once

#include <lqp/linalg/dense/padded_lu.hpp>
#include <lqp/stepper/detail/least_distance.hpp>

namespace lqp::detail {

/// Newton's step with M itself, for the equations of a working set. Unknowns that it holds at their
/// bounds are left out.
template <class Scalar>
class WorkingSystem {
 public:
  Index factorizations = 0;

  void reserve(Index size) {
    lu_.reserve(2 * size);
    places_.reserve(2 * size);
    work_.resize(2 * size, 2);
  }

  /// Moves x and y, and keeps them to their bounds and signs. False if the system is singular.
  bool correct(const AffineInequality<Scalar>& p, const LeastDistance<Scalar>& set,
               ExactPoint<Scalar>& at) {
    if (std::exchange(changes_, set.changes()) != set.changes()) is_regular_ = factor(p, set, at);
    if (!is_regular_) return false;
    auto step = work_.col(1).head(std::ssize(places_));
    for (Index k = 0; k < step.size(); ++k) {
      const auto* member = k < free_ ? nullptr : &set.members()[places_[k]];
      step[k] = scale(k) * (member ? set.side_of(*member) - at.values[member->constraint]
                                   : -at.gradient[places_[k]]);
    }
    lu_.solve_in_place(step.data());
    if (!step.allFinite()) return false;
    for (Index k = 0; k < free_; ++k) {
      Scalar& x = at.values[places_[k]];
      x = p[places_[k]].project(x + scale(k) * step[k]);
    }
    for (Index k = free_; k < step.size(); ++k) {
      const auto& member = set.members()[places_[k]];
      Scalar& y = at.y[member.constraint];
      y += scale(k) * step[k];
      if (member.sign * y < 0) y = 0;
    }
    return true;
  }

 private:
  Scalar& scale(Index k) { return work_(k, 0); }

  bool factor(const AffineInequality<Scalar>& p, const LeastDistance<Scalar>& set,
              const ExactPoint<Scalar>& at) {
    const Index n = p.size();
    places_.clear();
    for (int j = 0; j < n; ++j) {
      if (!set.has(j)) places_.push_back(j);
    }
    free_ = std::ssize(places_);
    for (int k = 0; k < std::ssize(set.members()); ++k) {
      if (set.members()[k].constraint >= n) places_.push_back(k);
    }
    lu_.clear(std::ssize(places_));
    for (Index k = 0; k < free_; ++k) scale(k) = at.scales[n + places_[k]];
    for (Index i = 0; i < free_; ++i) {
      for (Index j = 0; j < free_; ++j)
        lu_.row(i)[j] = scale(i) * p.matrix(places_[i], places_[j]) * scale(j);
    }
    for (Index k = free_; k < std::ssize(places_); ++k) {
      const Scalar* const given = p.row(set.members()[places_[k]].constraint);
      Scalar *const row = lu_.row(k), sum = 0;
      for (Index j = 0; j < free_; ++j)
        row[j] = given[places_[j]] * scale(j), sum += row[j] * row[j];
      const Scalar weight = scale(k) = 1 / std::sqrt(sum);
      for (Index j = 0; j < free_; ++j) lu_.row(j)[k] = -(row[j] *= weight);
    }
    ++factorizations;
    // With a pivot of rounding errors, the step would wander among the solutions.
    return lu_.factor(100 * epsilon<Scalar>);
  }

  PaddedLu<Scalar> lu_;
  /// The free unknowns; and then the places of the rows among the members.
  std::vector<int> places_;
  /// The scale of each of those, and the step.
  Eigen::Matrix<Scalar, Eigen::Dynamic, 2> work_;
  Index free_ = 0, changes_ = -1;
  bool is_regular_ = false;
};

}  // namespace lqp::detail
