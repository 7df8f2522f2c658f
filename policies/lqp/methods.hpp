// The named methods. Bracketed numbers are the references of the 2012 paper.
#pragma once

#include <lqp/method.hpp>
#include <lqp/policies.hpp>

namespace lqp::methods {

/// A. Bnouhachem, M. A. Noor, A. Massaq, Z. Sheng, "A note on LQP method for nonlinear
/// complementarity problems", Advanced Modeling and Optimization 14(1), 2012.
using Bnouhachem2012 =
    Method<kernel::LogQuadratic, corrector::TauStep, alpha::Extended, beta::SelfAdaptive>;

/// Bnouhachem, Noor, Khalfaoui and Sheng [5].
using Bnouhachem2009 = Bnouhachem2012::with<corrector::Averaged>;

/// Xu, He and Yuan [27]; reconstructed.
using Xu2006 = Bnouhachem2012::with<corrector::Relaxed, alpha::ClosedForm>;

/// He, Liao and Yuan [15]; reconstructed.
using He2006 = Bnouhachem2012::with<corrector::KernelStep, alpha::ClosedForm>;

/// The default method.
using Auto = Bnouhachem2012::with<kernel::Quadratic>;

}  // namespace lqp::methods

namespace lqp::detail::registry {

template <class MethodType>
struct Named {
  using Type = MethodType;
  std::string_view name, summary;
};

/// The methods that the command line knows by name.
inline constexpr auto named_methods = boost::hana::make_tuple(
    Named<methods::Auto>{"auto", "the default"},
    Named<methods::Bnouhachem2012>{"bnouhachem2012", "LQP prediction-correction with the tau-step"},
    Named<methods::Bnouhachem2009>{"bnouhachem2009",
                                   "LQP with the extended step, [5] of the paper"},
    Named<methods::Xu2006>{"xu2006", "LQP with a relaxed projection, [27] of the paper"},
    Named<methods::He2006>{"he2006", "LQP with a second kernel step, [15] of the paper"});

}  // namespace lqp::detail::registry
