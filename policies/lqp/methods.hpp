// The named methods. Bracketed numbers are the references of the 2012 paper.
#pragma once

#include <lqp/method.hpp>
#include <lqp/policies.hpp>
#include <lqp/stepper/extragradient.hpp>
#include <lqp/stepper/forward_backward_forward.hpp>
#include <lqp/stepper/forward_reflected_backward.hpp>
#include <lqp/stepper/golden_ratio.hpp>
#include <lqp/stepper/projection.hpp>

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

/// B. He's projection and contraction method, 1997.
using He1997 = He2006::with<kernel::Quadratic>;

/// Projection with a fixed step.
using Projection = stepper::Projection;

/// G. M. Korpelevich's extragradient method, 1976, with E. N. Khobotov's step.
using Korpelevich1976 = stepper::Extragradient;

/// P. Tseng's forward-backward-forward method, 2000.
using Tseng2000 = stepper::ForwardBackwardForward;

/// Y. Malitsky and M. K. Tam's forward-reflected-backward method, 2020.
using MalitskyTam2020 = stepper::ForwardReflectedBackward;

/// Y. Malitsky's adaptive golden ratio algorithm, 2020.
using Malitsky2020 = stepper::GoldenRatio;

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
    Named<methods::He2006>{"he2006", "LQP with a second kernel step, [15] of the paper"},
    Named<methods::He1997>{"he1997", "projection and contraction"},
    Named<methods::Projection>{"projection", "projection with a fixed step"},
    Named<methods::Korpelevich1976>{"korpelevich1976", "extragradient with Khobotov's step"},
    Named<methods::Tseng2000>{"tseng2000", "forward-backward-forward"},
    Named<methods::MalitskyTam2020>{"malitskytam2020", "forward-reflected-backward"},
    Named<methods::Malitsky2020>{"malitsky2020", "adaptive golden ratio"});

}  // namespace lqp::detail::registry
