// The judge, for doubles.
#include <lqp/driver/judge.hpp>

namespace lqp::detail {

template LQP_EXPORT std::unique_ptr<AnyJudge<double>> make_judge<double, true>();

}  // namespace lqp::detail
