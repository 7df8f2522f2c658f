#pragma once

#include <lqp/driver/any_shortcut.hpp>
#include <lqp/driver/driver.hpp>

namespace lqp {

/// Anything that the driver can run: it names a `Stepper<Context>`, which is built from the method
/// and has `start(context, point)` and `step(context, current, next)`. The method may also have:
/// - `name`, or `append_name_to(text)`: what the result calls it; else the names of its parts;
/// - `parameters()` and `for_each_part(self, visit)`: what can be set by name, in it and its parts;
/// - `free_of_units()`: unless a tolerance is set, the scale-invariant stopping test is used;
/// - `needs_matrix`: a sequence does not compile it for a type of F that never has one;
/// - `shortcut_on_box()`, `shortcut_with_rows()`: an exact method to try first; see `Shortcut`;
/// - `fejer_monotone`: `check` tests that no step moves away from a solution;
/// - `erased_stepper()` and `visit_parameters(visit)`, if it keeps another method behind a pointer:
///   that method's stepper for any F, and its parameters.
/// The stepper may also have `report(context, into)` and `returns_best`; see `Report`. After a
/// Newton step it may set the next point's `evidence`.
template <class M>
concept SolutionMethod = requires {
  typename M::template Stepper<Context<double, void (*)(ConstVectorRef, VectorRef)>>;
};

/// Solves a `Problem`, or the problem x ≥ 0, F(x) ≥ 0, xᵀF(x) = 0 of a bare F, from `start`.
/// The scalar type is that of the start. Bad input throws std::invalid_argument.
template <detail::HasNoTerms ProblemOrFunction, class Start, SolutionMethod MethodType>
ResultOf<typename Start::Scalar> solve(ProblemOrFunction&& problem,
                                       const Eigen::MatrixBase<Start>& start,
                                       const MethodType& method,
                                       const OptionsOf<typename Start::Scalar>& options = {}) {
  using Scalar = typename Start::Scalar;
  if constexpr (detail::is_problem<std::remove_cvref_t<ProblemOrFunction>>) {
    using Function = std::remove_reference_t<decltype((problem.function))>;
    ResultOf<Scalar> result;
    const Eigen::Ref<const VectorOf<Scalar>> x(start);
    if (!detail::BoxShortcut<Scalar, Function, MethodType>(method).solve(
            problem.function, problem.domain(), x, options, result))
      detail::Driver<Scalar, Function, MethodType>(problem.function, method)
          .run(problem.domain(), x, options, result);
    return result;
  } else {
    return solve(Problem<ProblemOrFunction&>(problem), start, method, options);
  }
}

}  // namespace lqp
