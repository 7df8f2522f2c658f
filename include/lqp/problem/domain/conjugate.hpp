#pragma once

#include <lqp/problem/domain/derived_map.hpp>

namespace lqp::set {

/// g*(sign·x) = max over v of sign·xᵀv − g(v), by Moreau's identity. Of a set it is the support
/// function.
template <class Real>
class ConjugateOf final : public detail::Derived {
 public:
  explicit ConjugateOf(AnySet g, double sign = 1) : Derived(std::move(g)), sign_(sign) {}

  void apply(VectorRef x, double step) const override {
    step = std::max(step, least_step);
    VectorOf<Real> inner = sign_ / step * x;
    inner_->apply(inner, 1 / step);
    x -= sign_ * step * inner;
    // That step stands for none, and must leave no trace that looks like a unit.
    if (step == least_step) x = (x.array().abs() < 1e20 * least_step).select(0, x);
  }
  bool add_derivative(ConstVectorRef z, double step, int first,
                      AnySet::Entries& into) const override {
    return add_blend(1, -1, VectorOf<Real>(sign_ / step * z), 1 / step, first, into);
  }
  bool add_conic(ConicForm::Arguments v, ConicForm& into) const override {
    return inner_->add_conjugate(with_sign(v), into);
  }
  bool add_conjugate(ConicForm::Arguments v, ConicForm& into) const override {
    return inner_->add_conic(with_sign(v), into);
  }

 private:
  auto with_sign(ConicForm::Arguments v) const {
    return detail::changed(v, [this](auto& each, Index /*k*/) { each = each.times(sign_); });
  }

  static constexpr double least_step = 1e-100;
  double sign_;
};

using Conjugate = ConjugateOf<double>;

}  // namespace lqp::set
