#pragma once

#include <type_traits>

namespace lqp::detail {

struct Stateless {};

template <class Policy, class Scalar>
constexpr auto find_state() {
  if constexpr (requires { typename Policy::template State<Scalar>; }) {
    return std::type_identity<typename Policy::template State<Scalar>>{};
  } else if constexpr (requires { typename Policy::State; }) {
    return std::type_identity<typename Policy::State>{};
  } else {
    return std::type_identity<Stateless>{};
  }
}

/// What a policy keeps between iterations: its `State<Scalar>`, its `State`, or nothing.
template <class Policy, class Scalar>
using StateOf = typename decltype(find_state<Policy, Scalar>())::type;

/// Calls `use(state)`, or `use()` for a policy that keeps none.
template <class State, class Use>
decltype(auto) with_state(State& state, Use use) {
  if constexpr (std::is_same_v<State, Stateless>) {
    return use();
  } else {
    return use(state);
  }
}

/// A state with `reset()` keeps its memory from one solve to the next.
template <class State>
void reset_state(State& state) {
  if constexpr (requires { state.reset(); }) {
    state.reset();
  } else {
    state = State{};
  }
}

}  // namespace lqp::detail
