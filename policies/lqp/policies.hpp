// Every policy, by axis. Tests, benchmarks and the command line take theirs from these lists.
#pragma once

#include <boost/hana/type.hpp>
#include <lqp/alpha/argmax.hpp>
#include <lqp/alpha/closed_form.hpp>
#include <lqp/alpha/extended.hpp>
#include <lqp/beta/armijo.hpp>
#include <lqp/beta/self_adaptive.hpp>
#include <lqp/beta/shrink_only.hpp>
#include <lqp/corrector/averaged.hpp>
#include <lqp/corrector/fixed_tau.hpp>
#include <lqp/corrector/kernel_step.hpp>
#include <lqp/corrector/relaxed.hpp>
#include <lqp/corrector/tau_step.hpp>
#include <lqp/kernel/log_quadratic.hpp>
#include <lqp/kernel/quadratic.hpp>
#include <lqp/predictor/explicit.hpp>
#include <lqp/predictor/optimistic.hpp>

namespace lqp::detail::registry {

using boost::hana::tuple_t;

inline constexpr auto kernels = tuple_t<kernel::LogQuadratic, kernel::Quadratic>;
inline constexpr auto predictors = tuple_t<predictor::Explicit, predictor::Optimistic>;
inline constexpr auto alphas = tuple_t<alpha::Extended, alpha::Argmax, alpha::ClosedForm>;
inline constexpr auto correctors =
    tuple_t<corrector::TauStep, corrector::Averaged, corrector::Relaxed, corrector::KernelStep,
            corrector::FixedTau>;
inline constexpr auto betas = tuple_t<beta::SelfAdaptive, beta::ShrinkOnly, beta::Armijo>;

}  // namespace lqp::detail::registry
