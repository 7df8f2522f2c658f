#pragma once

#include <concepts>
#include <lqp/problem/situation.hpp>
#include <lqp/support/naming.hpp>
#include <lqp/support/parameter.hpp>

namespace lqp {

struct Always {
  constexpr bool operator()(const auto& /*situation*/) const { return true; }
};

/// A stage's condition that calls the method's own `suits(structure, space)`.
template <class Method>
struct Suits {
  bool operator()(const auto& p) const { return Method::suits(p.structure(), p.space()); }
};

namespace detail {

/// Clang instantiates a default member initialiser even if it is unused, and a lambda with captures
/// has no default constructor.
template <class Condition>
constexpr Condition default_condition() {
  if constexpr (std::default_initializable<Condition>)
    return {};
  else
    refuse("this stage needs its condition; give it with `when`");
}

}  // namespace detail

/// A stage goes on for as long as the least residual in each window of `steps` iterations is below
/// `factor` times that of the window before. With no steps there is no such test.
struct Window {
  int steps = 0;
  double factor = 0.5;
};

namespace detail {

/// Applies a `Window` to the residuals of a stage.
class WindowTest {
 public:
  WindowTest() = default;
  explicit WindowTest(Window window) : window_(window), left_(window.steps) {}

  bool goes_on(double residual) {
    least_ = std::min(least_, residual);
    if (window_.steps <= 0 || --left_ > 0) return true;
    left_ = window_.steps;
    const double least = std::exchange(least_, infinity);
    return least < window_.factor * std::exchange(least_before_, least);
  }

 private:
  Window window_;
  int left_ = 0;
  double least_ = infinity, least_before_ = infinity;
};

}  // namespace detail

/// A method in a `Sequence` or in `first_of`, with its condition and its test of progress.
template <class Inner, class Condition = Always>
struct Stage {
  Inner method{};
  Condition condition = detail::default_condition<Condition>();
  Window progress{};
  /// What the result calls it, in place of the method's own name.
  std::string_view label{};
  bool from_start = false, is_last = false;

  /// Runs only if `wanted(situation)` is true.
  template <class Wanted>
  constexpr Stage<Inner, Wanted> when(Wanted wanted) const {
    return {method, wanted, progress, label, from_start, is_last};
  }
  constexpr Stage window(int steps, double factor = 0.5) const {
    return {method, condition, {steps, factor}, label, from_start, is_last};
  }
  /// Begins where the sequence did, and not at the best point so far.
  constexpr Stage afresh() const { return {method, condition, progress, label, true, is_last}; }
  /// If this stage runs, no later one does.
  constexpr Stage last() const { return {method, condition, progress, label, from_start, true}; }
  /// The name must outlive the stage, as a literal does.
  constexpr Stage named(std::string_view name) const {
    return {method, condition, progress, name, from_start, is_last};
  }
};

template <class Inner>
Stage(Inner) -> Stage<Inner>;

template <class Inner>
using WhereItSuits = Stage<Inner, Suits<Inner>>;

}  // namespace lqp
