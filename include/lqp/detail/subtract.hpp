#pragma once

#include <lqp/pack.hpp>
#include <lqp/types.hpp>

namespace lqp::detail {

/// y −= weight·x, with next to no set-up, for the short columns of small problems.
template <class Scalar>
inline void subtract(Scalar* y, const Scalar* x, Scalar weight, Index count) {
  using P = Pack<Scalar, pack_width<Scalar>>;
  Index i = 0;
  for (; i + P::width <= count; i += P::width)
    (P::load(y + i) - weight * P::load(x + i)).store(y + i);
  for (; i < count; ++i) y[i] -= weight * x[i];
}

}  // namespace lqp::detail
