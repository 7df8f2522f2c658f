// F as Mx + q, where the caller has declared every entry of the Jacobian linear.
#pragma once

#include <optional>

#include "path/model.hpp"

namespace lqp::path_library {

class LinearForm {
 public:
  Columns matrix;
  Values q;

  static std::optional<LinearForm> of(Model& model) {
    if (!model.may_be_linear()) return std::nullopt;
    // q loses fewest digits at the point of the box that is nearest to zero.
    const Values x = model.projected(Values(model.size));
    LinearForm form;
    form.q.resize(model.size), form.sizes_.resize(model.size);
    if (!model.linearise(model.projected(model.start).data()) || !model.is_declared_linear() ||
        !model.evaluate(x.data(), form.q.data()))
      return std::nullopt;
    form.matrix = model.jacobian;
    form.matrix.for_each([&](int i, std::size_t j, double value) { form.q[i] -= value * x[j]; });
    form.matrix.add_sizes(x, form.sizes_);
    // An entry of M that is not finite has spoilt q too.
    if (!std::ranges::all_of(form.q, [](double value) { return std::isfinite(value); }))
      return std::nullopt;
    return form;
  }

  /// The name of a row in which F differs from this form at x by more than rounding. A wrong
  /// declaration would otherwise give the answer to another problem.
  std::optional<std::string> wrong_row(Model& model, const Values& x) const {
    constexpr double rounding = 1e-13;
    Values gap(model.size), sizes = sizes_;
    if (!model.evaluate(x.data(), gap.data())) return "F";
    matrix.for_each([&](int i, std::size_t j, double value) { gap[i] -= value * x[j]; });
    matrix.add_sizes(x, sizes);
    for (int i = 0; i < model.size; ++i) {
      if (!(std::abs(gap[i] - q[i]) <= rounding * (sizes[i] + std::abs(q[i]))))
        return model.equations[i];
    }
    return std::nullopt;
  }

 private:
  /// Of the terms that were subtracted to find q.
  Values sizes_;
};

}  // namespace lqp::path_library
