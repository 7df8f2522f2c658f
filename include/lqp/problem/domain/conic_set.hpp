#pragma once

#include <lqp/problem/domain/any_set.hpp>

namespace lqp::detail {

/// The bounds and cones of a conic form as a set, in all its unknowns.
struct ConicSet {
  ConicForm form;

  Index size() const { return form.size(); }

  void project(VectorRef z) const {
    for (int i = 0; i < form.size(); ++i) z[i] = std::clamp(z[i], form.lower[i], form.upper[i]);
    for (int k = 0; k < form.cones(); ++k) {
      const auto cone = form.cone(k);
      const double head = cone[0].at(z), length = ConicForm::norm(cone.subspan(1), z);
      if (length <= head) continue;
      const double mu = cone[0].factor / cone[1].factor;
      const double reached = std::max((head + mu * mu * length) / (1 + mu * mu), 0.0);
      if (!cone[0].is_constant()) cone[0].set(z, reached);
      for (const auto& v : cone.subspan(1)) v.set(z, reached > 0 ? reached / length * v.at(z) : 0);
    }
  }

  void add_conic(ConicForm::Arguments v, ConicForm& into) const {
    for (int i = 0; i < form.size(); ++i) into.add_bounds(v[i], form.lower[i], form.upper[i]);
    for (int k = 0; k < form.cones(); ++k) {
      const auto cone = changed(form.cone(k), [&](auto& each, Index /*place*/) {
        const double offset = each.offset;
        (each = v[each.unknown].times(each.factor)).offset += offset;
      });
      into.add_cone(cone[0], std::span(cone).subspan(1));
    }
  }
};

/// The product of a form's bounds and cones with their recession cone.
inline ConicSet with_recession_cone(const ConicForm& form) {
  const int n = form.size();
  ConicForm both(2 * Index(n));
  for (int i = 0; i < n; ++i) {
    const double low = form.lower[i], high = form.upper[i];
    both.add_bounds({i}, low, high);
    both.add_bounds({n + i}, std::isinf(low) ? low : 0, std::isinf(high) ? high : 0);
  }
  for (int k = 0; k < form.cones(); ++k) {
    const auto cone = form.cone(k);
    both.add_cone(cone[0], cone.subspan(1));
    const auto rays = changed(cone, [n](auto& v, Index /*place*/) {
      v = {n + v.unknown, v.factor};
    });
    const auto tail = std::span(rays).subspan(1);
    cone[0].is_constant() ? both.add_ball(tail, 0) : both.add_cone(rays[0], tail);
  }
  return {std::move(both)};
}

}  // namespace lqp::detail
