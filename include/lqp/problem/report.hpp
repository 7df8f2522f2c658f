#pragma once

#include <lqp/problem/context.hpp>

namespace lqp {

/// What a stepper may add to the result, in its `report(context, into)`, when the solve has ended.
template <class Scalar>
struct Report {
  /// The methods that ran, if that says more than the method's name.
  std::string& used;
  /// The Farkas certificate, after `Step::infeasible`.
  VectorOf<Scalar>& certificate;
  bool not_monotone = false;
  /// Whether the start is returned instead of a worse last iterate even when a limit ends the
  /// solve.
  bool returns_best = false;
  /// What the message of a failure should add.
  std::string remark = {};
  /// If a path of solutions has ended at a fold: the share of the way that it went, and the last
  /// relative change of each unknown.
  double end_of_path = 0;
  VectorOf<Scalar> drift = {};

  /// Calls the stepper's `report`, if it has one.
  void ask(auto& stepper, const auto& context) {
    returns_best |= requires { requires std::remove_cvref_t<decltype(stepper)>::returns_best; };
    if constexpr (requires { stepper.report(context, *this); }) stepper.report(context, *this);
  }
};

namespace detail {

template <class MethodType>
constexpr bool is_free_of_units(const MethodType& method) {
  if constexpr (requires { method.free_of_units(); }) return method.free_of_units();
  return false;
}

/// Null unless the method is free of units, and so asks for evidence that x is right.
template <class Scalar, bool MayBeSparse, class MethodType>
JudgeMaker<Scalar> judge_maker_of(const MethodType& method) {
  if constexpr (requires { method.judge_maker(); }) {
    return method.judge_maker();
  } else if constexpr (requires { MethodType::template judge_maker_for<Scalar, MayBeSparse>(); }) {
    return MethodType::template judge_maker_for < Scalar, is_compiled<Scalar> || MayBeSparse > ();
  } else if constexpr (requires { method.free_of_units(); }) {
    if (method.free_of_units()) return &make_judge < Scalar, is_compiled<Scalar> || MayBeSparse > ;
  }
  return nullptr;
}

}  // namespace detail
}  // namespace lqp
