#pragma once

#include <algorithm>
#include <lqp/problem/domain/any_set.hpp>
#include <utility>

namespace lqp::detail {

/// A set or a proximal map in the scaled unknowns x/units, with the proximal step multiplied by
/// `steps`. `units` and `steps` must be constant on each block of the set.
template <class Real>
class ScaledSet final : public AnySet::Interface {
  using Vector = VectorOf<Real>;

 public:
  /// The map is applied once for each distinct step.
  ScaledSet(AnySet set, Vector units, Vector steps)
      : set_(std::move(set)), units_(std::move(units)), steps_(std::move(steps)) {
    if (!set_->is_proximal()) given_steps_ = std::exchange(steps_, Vector::Ones(steps_.size()));
    for (const Real step : steps_) {
      if (std::ranges::find(distinct_, step) == distinct_.end()) distinct_.push_back(step);
    }
  }

  void prox(VectorRef x, double step) const { apply(x, step); }
  Index size() const override { return units_.size(); }
  bool is_proximal() const override { return set_->is_proximal(); }
  bool tilt(VectorRef /*x*/, ConstVectorRef /*q*/) const override { return false; }
  void label_blocks(std::span<Index> labels, Index first) const override {
    set_->label_blocks(labels, first);
  }

  void apply(VectorRef x, double step) const override {
    const Vector given = x.cwiseProduct(units_);
    for (Vector image; const Real each : distinct_) {
      set_->apply(image = given, each * step);
      x = (steps_.array() == each).select(image.cwiseQuotient(units_), x);
    }
  }

  bool add_derivative(ConstVectorRef z, double step, int first,
                      AnySet::Entries& into) const override {
    const Vector given = z.cwiseProduct(units_);
    for (const Real each : distinct_) {
      AnySet::Entries all;
      if (!set_->add_derivative(given, each * step, first, all)) return false;
      into.precision = std::max(into.precision, all.precision);
      const auto is_wanted = [&](const auto& entry) { return steps_[entry.row() - first] == each; };
      std::ranges::copy_if(all, std::back_inserter(into), is_wanted);
      std::vector<int> columns(all.rank, -1);
      for (const auto& [from, to] : {std::pair{&all.left, &into.left}, {&all.right, &into.right}}) {
        for (const auto& entry : *from) {
          if (!is_wanted(entry)) continue;
          if (columns[entry.col()] < 0) columns[entry.col()] = into.rank++;
          to->emplace_back(entry.row(), columns[entry.col()], entry.value());
        }
      }
    }
    return true;
  }

  /// The rows of F have the scales steps/units. The form gives them those of the columns instead,
  /// under which F is monotone, or symmetric, if it was.
  bool add_conic(ConicForm::Arguments v, ConicForm& into) const override {
    const Vector& steps = given_steps_.size() > 0 ? given_steps_ : steps_;
    const auto unscale = [&](ConicForm::Argument& each, Index i) {
      each = each.times(units_[i]);
      into.rows[each.unknown] *= units_[i] * units_[i] / steps[i];
    };
    return set_->add_conic(changed(v, unscale), into);
  }
  bool add_conjugate(ConicForm::Arguments /*v*/, ConicForm& /*into*/) const override {
    return false;
  }

 private:
  AnySet set_;
  Vector units_, steps_;
  std::vector<Real> distinct_;
  /// Of a set, whose projection needs none.
  Vector given_steps_;
};

}  // namespace lqp::detail
