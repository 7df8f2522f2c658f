// The stopping test, its corrections and the choice of units, for doubles.
#include <lqp/compose/in_own_units.hpp>
#include <lqp/driver/judge.hpp>
#include <lqp/examination.hpp>

namespace lqp::detail {

template LQP_EXPORT std::unique_ptr<AnyJudge<double>> make_judge<double, true>();
template LQP_EXPORT std::unique_ptr<AnyJudge<double>> make_examining_judge<double, true>();
template LQP_EXPORT std::unique_ptr<AnyPolish<double>> make_polish<double, true>(
    const linear::Automatic&);
template LQP_EXPORT void find_own_units<double, true>(const ErasedContext<double>&,
                                                      OwnUnits<double>&);

}  // namespace lqp::detail
