#pragma once

#include <algorithm>
#include <cmath>
#include <lqp/support/types.hpp>

namespace lqp::detail {

/// Looks for the step length α at which an energy is least. Its slope there, relative to that at 0,
/// is α(1 + ψ) − 1, where ψ is the `stiffening` of `ModelError`.
template <class Scalar>
class EnergyBracket {
 public:
  /// Whether this length will do. One that is too short will, unless a longer one has overshot.
  bool accepts(Scalar length, Scalar stiffening) {
    const Scalar slope = length * (1 + stiffening) - 1;
    const bool may_be_short = high_ == 0 || ++trials_ > most_trials;
    if (slope <= steepest_rise && (may_be_short || slope >= -steepest_fall)) return true;
    (slope > 0 ? high_ : low_) = length;
    if (stiffening_ > 0 && stiffening > 0) {
      power_ = std::clamp(std::log(stiffening / stiffening_) / std::log(length / length_),
                          Scalar(-0.8), Scalar(4));
    }
    length_ = length, stiffening_ = stiffening;
    return false;
  }

  /// The root of the slope if ψ is a power of α, kept well inside the bracket.
  Scalar next() const {
    const Scalar width = high_ - low_;
    Scalar below = low_ + width / 100, above = high_ - width / 4;
    for (int round = 0; round < 12; ++round) {
      const Scalar middle = std::sqrt(below * above);
      const Scalar stiffening = stiffening_ * std::pow(middle / length_, power_);
      (middle * (1 + stiffening) > 1 ? above : below) = middle;
    }
    return below;
  }

 private:
  static constexpr Scalar steepest_rise = Scalar(0.2), steepest_fall = Scalar(0.3);
  static constexpr int most_trials = 6;

  Scalar low_ = 0, high_ = 0, length_ = 0, stiffening_ = 0, power_ = 1;
  int trials_ = 0;
};

}  // namespace lqp::detail
