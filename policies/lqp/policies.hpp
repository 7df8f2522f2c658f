// Every policy, by axis. Tests, benchmarks and the command line take theirs from these lists.
#pragma once

#include <boost/hana/type.hpp>
#include <lqp/accelerator/anderson.hpp>
#include <lqp/accelerator/none.hpp>
#include <lqp/accelerator/spectral.hpp>
#include <lqp/alpha/argmax.hpp>
#include <lqp/alpha/closed_form.hpp>
#include <lqp/alpha/extended.hpp>
#include <lqp/alpha/none.hpp>
#include <lqp/beta/armijo.hpp>
#include <lqp/beta/fixed.hpp>
#include <lqp/beta/geometric.hpp>
#include <lqp/beta/growing.hpp>
#include <lqp/beta/self_adaptive.hpp>
#include <lqp/beta/shrink_only.hpp>
#include <lqp/beta/summable_absolute.hpp>
#include <lqp/beta/summable_relative.hpp>
#include <lqp/corrector/averaged.hpp>
#include <lqp/corrector/extragradient.hpp>
#include <lqp/corrector/fixed_tau.hpp>
#include <lqp/corrector/kernel_step.hpp>
#include <lqp/corrector/none.hpp>
#include <lqp/corrector/relaxed.hpp>
#include <lqp/corrector/tau_step.hpp>
#include <lqp/kernel/entropic.hpp>
#include <lqp/kernel/fermi_dirac.hpp>
#include <lqp/kernel/log_quadratic.hpp>
#include <lqp/kernel/quadratic.hpp>
#include <lqp/linear/automatic.hpp>
#include <lqp/linear/from_eigen.hpp>
#include <lqp/linear/krylov.hpp>
#include <lqp/linear/ksp.hpp>
#include <lqp/linear/multigrid.hpp>
#include <lqp/preconditioner/from_eigen.hpp>
#include <lqp/predictor/explicit.hpp>
#include <lqp/predictor/newton.hpp>
#include <lqp/predictor/optimistic.hpp>
#include <lqp/problem/domain/box.hpp>
#include <lqp/problem/domain/product.hpp>
#include <lqp/reformulation/calibrated.hpp>
#include <lqp/reformulation/fischer_burmeister.hpp>
#include <lqp/reformulation/interior.hpp>
#include <lqp/reformulation/log_ratio.hpp>
#include <lqp/reformulation/minimum.hpp>
#include <lqp/reformulation/natural_residual.hpp>
#include <lqp/reformulation/penalty.hpp>
#include <lqp/reformulation/root.hpp>
#include <lqp/reformulation/smoothed.hpp>
#include <lqp/search/armijo.hpp>
#include <lqp/search/levenberg_marquardt.hpp>
#include <lqp/search/natural.hpp>
#include <lqp/search/none.hpp>
#include <lqp/search/proximal_point.hpp>
#include <lqp/search/pseudo_transient.hpp>
#include <lqp/search/regularised.hpp>
#include <lqp/set/ball.hpp>
#include <lqp/set/cone.hpp>
#include <lqp/set/l1.hpp>
#include <lqp/set/simplex.hpp>

namespace lqp::detail::registry {

using boost::hana::tuple_t;

inline constexpr auto kernels =
    tuple_t<kernel::LogQuadratic, kernel::Quadratic, kernel::Entropic, kernel::FermiDirac>;
inline constexpr auto predictors =
    tuple_t<predictor::Explicit, predictor::Optimistic, predictor::Newton>;
inline constexpr auto alphas =
    tuple_t<alpha::Extended, alpha::Argmax, alpha::ClosedForm, alpha::None>;
inline constexpr auto correctors =
    tuple_t<corrector::TauStep, corrector::Averaged, corrector::Relaxed, corrector::KernelStep,
            corrector::FixedTau, corrector::Extragradient, corrector::None>;
inline constexpr auto betas =
    tuple_t<beta::SelfAdaptive, beta::ShrinkOnly, beta::Armijo, beta::Growing,
            beta::SummableRelative, beta::SummableAbsolute, beta::Fixed, beta::Geometric>;
inline constexpr auto accelerators =
    tuple_t<accelerator::None, accelerator::Spectral, accelerator::Anderson>;
inline constexpr auto reformulations =
    tuple_t<reformulation::FischerBurmeister, reformulation::Minimum, reformulation::Smoothed,
            reformulation::Interior, reformulation::Penalty, reformulation::NaturalResidual,
            reformulation::LogRatio, reformulation::Root, reformulation::Calibrated>;
inline constexpr auto searches =
    tuple_t<search::Armijo, search::Natural, search::None, search::Regularised<>,
            search::Regularised<search::Natural>, search::ProximalPoint<>,
            search::LevenbergMarquardt, search::PseudoTransient>;
inline constexpr auto linear_solvers =
    tuple_t<linear::Automatic, linear::Dense, linear::Band, linear::SparseDirect, linear::Krylov,
            linear::Multigrid, linear::Ksp>;
inline constexpr auto krylov_methods = tuple_t<krylov::Automatic, krylov::ConjugateGradients,
                                               krylov::ConjugateResiduals, krylov::Gmres>;
inline constexpr auto preconditioners =
    tuple_t<preconditioner::Automatic, preconditioner::Jacobi, preconditioner::GaussSeidel,
            preconditioner::Multigrid>;

}  // namespace lqp::detail::registry
