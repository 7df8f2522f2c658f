// Armijo's backtracking line search. With a memory above 1 it is the nonmonotone one of L. Grippo,
// F. Lampariello and S. Lucidi, 1986.
#pragma once

#include <lqp/iteration/axes.hpp>
#include <lqp/support/parameter.hpp>

namespace lqp::search {

struct Armijo {
  using Axis = axis::Search;
  static constexpr auto name = "armijo";
  static constexpr int longest_memory = 10;

  int merits = 5;
  double uphill = 1;
  double shortest = 1e-12;

  static constexpr auto parameters() {
    return describe(
        Parameter{"merits", &Armijo::merits, Range::closed(1, longest_memory),
                  "how many of the last merits a step is compared with"},
        Parameter{"uphill", &Armijo::uphill, Range::from(1),
                  "the factor by which a step may raise the merit"},
        Parameter{"shortest", &Armijo::shortest, Range::above(0), "the shortest step length"});
  }

  template <class Scalar>
  struct State {
    std::array<Scalar, longest_memory> recent{};
    int steps = 0;
  };

  template <class Scalar>
  bool find(auto& it, State<Scalar>& s) const {
    return find(it, s, [](bool passes, Scalar& /*shorter*/) { return passes; });
  }

  /// `accepts(passes, shorter)` has the last word on each trial, and may change the next length.
  template <class Scalar>
  bool find(auto& it, State<Scalar>& s, auto accepts) const {
    if (!it.direct()) return false;
    s.recent[s.steps % merits] = it.merit;
    const Scalar bar = Scalar(uphill) * *std::max_element(s.recent.begin(), s.recent.end());
    for (Scalar length = it.reach;;) {
      const bool passes = it.trial(length) <= bar - Scalar(1e-4) * length * it.merit;
      length /= length > Scalar(0.005) ? 2 : 4;
      if (accepts(passes, length)) break;
      if (length < shortest || it.context().halted()) return false;
    }
    ++s.steps;
    return it.space().any(it.next().x != it.x()) || it.reached < it.merit;
  }
};

}  // namespace lqp::search
