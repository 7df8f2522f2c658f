// Functions that are made from another function g, or from a set.
#pragma once

#include <lqp/problem/domain/bound.hpp>
#include <lqp/problem/domain/conjugate.hpp>

namespace lqp::set {

/// weight·g(x/stretch). A set grows by `stretch`.
template <class Real>
class ScaledOf final : public detail::Derived {
 public:
  ScaledOf(AnySet g, double weight, double stretch = 1)
      : Derived(std::move(g)), weight_(weight), stretch_(stretch) {
    if (!(weight > 0 && weight < infinity && stretch > 0 && stretch < infinity))
      detail::refuse("a scale must be positive and finite, not ", weight, " and ", stretch);
  }

  bool is_proximal() const override { return inner_->is_proximal(); }
  void apply(VectorRef x, double step) const override {
    inner_->apply(x /= Real(stretch_), inner_step(step));
    x *= stretch_;
  }
  bool add_derivative(ConstVectorRef z, double step, int first,
                      AnySet::Entries& into) const override {
    return inner_->add_derivative(VectorOf<Real>(z / stretch_), inner_step(step), first, into);
  }
  bool add_pieces(Index size, std::vector<Piece>& into) const override {
    return add_changed(size, into, [this](Piece& p) {
      const double slope = weight_ / stretch_;
      p = {p.row, slope * p.lower, slope * p.upper, stretch_ * p.centre,
           stretch_ / slope * p.curvature};
    });
  }
  bool add_conic(ConicForm::Arguments v, ConicForm& into) const override {
    return inner_->add_conic(weighted(v, 1 / stretch_), into);
  }
  /// weight·g*(stretch·v/weight)
  bool add_conjugate(ConicForm::Arguments v, ConicForm& into) const override {
    return inner_->add_conjugate(weighted(v, stretch_ / weight_), into);
  }

 private:
  auto weighted(ConicForm::Arguments v, double factor) const {
    return detail::changed(
        v, [&](auto& each, Index /*i*/) { (each = each.times(factor)).weight *= weight_; });
  }
  double inner_step(double step) const { return weight_ * step / (stretch_ * stretch_); }
  double weight_, stretch_;
};

/// g(x − centre)
template <class Real>
class ShiftedOf final : public detail::Derived {
 public:
  ShiftedOf(AnySet g, VectorOf<Real> centre) : Derived(std::move(g)), centre_(std::move(centre)) {
    if (!centre_.allFinite() || (inner_->size() >= 0 && inner_->size() != centre_.size()))
      detail::refuse("a shift must be finite, and of the size of its set");
  }

  Index size() const override { return centre_.size(); }
  bool is_proximal() const override { return inner_->is_proximal(); }
  void apply(VectorRef x, double step) const override {
    inner_->apply(x -= centre_, step);
    x += centre_;
  }
  bool add_derivative(ConstVectorRef z, double step, int first,
                      AnySet::Entries& into) const override {
    return inner_->add_derivative(VectorOf<Real>(z - centre_), step, first, into);
  }
  bool add_pieces(Index size, std::vector<Piece>& into) const override {
    return add_changed(size, into, [this](Piece& p) { p.centre += centre_[p.row]; });
  }
  bool add_conic(ConicForm::Arguments v, ConicForm& into) const override {
    const auto shift = [this](auto& each, Index i) { each.offset -= centre_[i]; };
    return inner_->add_conic(detail::changed(v, shift), into);
  }
  /// g*(v) + centreᵀv
  bool add_conjugate(ConicForm::Arguments v, ConicForm& into) const override {
    for (Index i = 0; i < centre_.size(); ++i) into.add_quadratic(v[i], centre_[i]);
    return inner_->add_conjugate(v, into);
  }

 private:
  VectorOf<Real> centre_;
};

/// weight/2 times the squared distance from a set. That from a point c is `Box{c, c}`'s.
template <class Real>
class SquaredDistanceOf final : public detail::Derived {
 public:
  explicit SquaredDistanceOf(AnySet set, double weight = 1)
      : Derived(std::move(set)), weight_(weight) {
    if (!(weight > 0 && weight < infinity)) detail::refuse("the weight of a distance is ", weight);
    if (inner_->is_proximal()) detail::refuse("a distance is from a set, not from a function");
  }

  void apply(VectorRef x, double step) const override {
    VectorOf<Real> nearest = x;
    inner_->apply(nearest, 1);
    x = nearest + kept(step) * (x - nearest);
  }
  bool add_derivative(ConstVectorRef z, double step, int first,
                      AnySet::Entries& into) const override {
    return add_blend(kept(step), 1 - kept(step), z, 1, first, into);
  }
  bool add_pieces(Index size, std::vector<Piece>& into) const override {
    return add_changed(size, into, [this](Piece& p) { p.curvature = 1 / weight_; });
  }
  bool add_conic(ConicForm::Arguments v, ConicForm& into) const override {
    return Interface::add_conic(v, into) || add_conjugate(into.add_duals(v), into);
  }
  /// The set's support function, plus ‖v‖²/(2·weight).
  bool add_conjugate(ConicForm::Arguments v, ConicForm& into) const override {
    for (const auto& each : v) into.add_quadratic(each, 0, 1 / weight_);
    return inner_->add_conjugate(v, into);
  }

 private:
  double kept(double step) const { return 1 / (1 + weight_ * step); }
  double weight_;
};

/// g within bounds. It must be separable, a sum of functions of one unknown each: only then is the
/// proximal map that of g, clamped to the bounds.
template <class Real>
class BoundedOf final : public detail::Derived {
 public:
  BoundedOf(AnySet g, Bound<> lower, Bound<> upper)
      : Derived(std::move(g)), lower_(std::move(lower)), upper_(std::move(upper)) {
    // A map of any size shows with two unknowns whether it couples them.
    if (!inner_.is_separable(inner_->size() >= 0 ? inner_->size() : 2))
      detail::refuse(
          "set::Bounded needs a separable map. If yours is, give it the member `is_separable = "
          "true`; else state it as a term");
  }

  void apply(VectorRef x, double step) const override {
    lower_.require_size(x.size(), "lower");
    upper_.require_size(x.size(), "upper");
    inner_->apply(x, step);
    for (Index i = 0; i < x.size(); ++i) {
      if (!(lower_[i] <= upper_[i]))
        detail::refuse("no number lies between ", lower_[i], " and ", upper_[i], " for x[", i, "]");
      x[i] = std::clamp(x[i], lower_[i], upper_[i]);
    }
  }
  /// The derivative is diagonal, so one difference gives all of it.
  bool add_derivative(ConstVectorRef z, double step, int first,
                      AnySet::Entries& into) const override {
    const double h = 1e-8 * std::max(z.template lpNorm<Eigen::Infinity>(), 1e-100);
    into.precision = 1e-8;
    VectorOf<Real> here = z, ahead = z.array() + h;
    apply(here, step);
    apply(ahead, step);
    for (int i = 0; i < z.size(); ++i)
      into.emplace_back(first + i, first + i, std::clamp((ahead[i] - here[i]) / h, 0.0, 1.0));
    return true;
  }
  bool add_conic(ConicForm::Arguments v, ConicForm& into) const override {
    for (Index i = 0; i < std::ssize(v); ++i) into.add_bounds(v[i], lower_[i], upper_[i]);
    return inner_->add_conic(v, into);
  }

 private:
  Bound<> lower_, upper_;
};

// Templates, so that only a program that uses one compiles it.
using Scaled = ScaledOf<double>;
using Shifted = ShiftedOf<double>;
using SquaredDistance = SquaredDistanceOf<double>;
using Bounded = BoundedOf<double>;

}  // namespace lqp::set
