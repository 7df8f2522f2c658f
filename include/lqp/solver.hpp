#pragma once

#include <lqp/solve.hpp>

namespace lqp {
namespace detail {

template <class Function>
struct ScalarOf : std::type_identity<double> {};
template <class Function>
requires requires { typename Function::Scalar; }
struct ScalarOf<Function> : std::type_identity<typename Function::Scalar> {};

}  // namespace detail

/// Solves a sequence of problems, and keeps its memory, scaling and factorisations between them.
template <class ProblemType, SolutionMethod MethodType>
class Solver {
  using Function = decltype(ProblemType::function);
  using Scalar = typename detail::ScalarOf<Function>::type;

 public:
  /// Bounds and options may be changed between solves.
  ProblemType problem;
  OptionsOf<Scalar> options;

  explicit Solver(ProblemType given, const MethodType& method = {}, OptionsOf<Scalar> settings = {})
      : problem(std::move(given)),
        options(std::move(settings)),
        shortcut_(method),
        driver_(problem.function, method) {}

  /// A new q, for an affine F.
  template <class Q>
  void set_vector(const Q& q) {
    affine().set_vector(q);
  }

  /// New values of M. Call it after changing M in place too; the analysis of the pattern is kept.
  template <class M>
  void set_matrix(M&& matrix) {
    affine().set_matrix(std::forward<M>(matrix));
  }

  /// The result stays valid until the next solve.
  const ResultOf<Scalar>& solve(ConstVectorRefOf<Scalar> start) {
    given_ = start;
    if (shortcut_.solve(problem.function, problem.domain(), given_, options, result_))
      return started_ = true, result_;
    driver_.run(problem.domain(), given_, options, result_);
    started_ = true;
    if (!std::exchange(has_reserved_, true)) {
      driver_.reserve_all(result_.x.size());
      result_.method.reserve(200);
    }
    return result_;
  }

  /// Starts from the last result; or from the last start, if that solve ended as infeasible,
  /// stalled, not finite or inaccurate.
  const ResultOf<Scalar>& solve() {
    if (!started_) detail::refuse("the first solve needs a start");
    return solve(detail::has_gone_astray(result_.status) ? given_ : result_.x);
  }

 private:
  auto& affine() {
    if constexpr (requires { problem.function.affine(); }) {
      return problem.function.affine();
    } else {
      return problem.function;
    }
  }

  detail::BoxShortcut<Scalar, Function, MethodType> shortcut_;
  detail::Driver<Scalar, Function, MethodType> driver_;
  ResultOf<Scalar> result_;
  VectorOf<Scalar> given_;
  bool started_ = false, has_reserved_ = false;
};

}  // namespace lqp
