#pragma once

#include <lqp/linear/choice.hpp>

namespace lqp::detail {

/// G(y) = S·F(S·y), and the linear system of G in terms of that of F.
template <class ContextType, class Scalar = typename ContextType::Scalar>
class ScaledFunction final : public LinearSystem<Scalar> {
  using Vector = VectorOf<Scalar>;

 public:
  static constexpr bool writes_every_entry = true;
  static constexpr bool shares_work = true;
  static constexpr Kinds kinds = kinds_of<typename ContextType::Function>;

  /// Ruiz's iteration; the scale of an unchanged matrix is kept.
  void equilibrate(const ContextType& context, const Point<Scalar>& at) {
    function_ = context.function;
    system_.prepare(context);
    const std::uint64_t revision = structure_of<Scalar>(function_).revision;
    if (revision != 0 && revision == revision_) return;
    revision_ = revision;
    scale_.setOnes(at.x.size());
    unscaled_.resize(at.x.size());
    const bool linearized = system_->linearize(at);
    constexpr Scalar limit = sizeof(Scalar) > sizeof(float) ? Scalar(0x1p60) : Scalar(0x1p20);
    for (int pass = 0; pass < 20 && linearized && system_->largest_entries(scale_, work_); ++pass) {
      Scalar worst = 1;
      for (Index i = 0; i < scale_.size(); ++i) {
        if (!std::isnormal(work_[i])) continue;
        worst = std::max({worst, work_[i], 1 / work_[i]});
        scale_[i] = std::clamp(scale_[i] / std::sqrt(work_[i]), 1 / limit, limit);
      }
      if (context.space.largest(worst) < Scalar(1.5)) break;
    }
    for (Scalar& s : scale_) s = std::ldexp(Scalar(1), std::ilogb(s * Scalar(1.4142)));
    unit_ = scale_.array().square().inverse();
  }

  const Vector& scale() const { return scale_; }
  Index size() const { return scale_.size(); }

  void operator()(ConstVectorRefOf<Scalar> y, VectorRefOf<Scalar> g, Workers* workers) {
    work_ = scale_.cwiseProduct(y);
    function_(work_, g, workers);
    g.array() *= scale_.array();
  }

  void describe(Structure<Scalar>& into) {
    into.revision = revision_;
    into.system = this;
  }

  bool linearize(const Point<Scalar>& at) override {
    unscaled_.x = at.x.cwiseProduct(scale_);
    unscaled_.f = at.f.cwiseQuotient(scale_);
    return system_->linearize(unscaled_);
  }
  void multiply(const Vector& v, Vector& out) override {
    work_ = scale_.cwiseProduct(v);
    system_->multiply(work_, out);
    out.array() *= scale_.array();
  }
  bool largest_entries(const Vector& s, Vector& out) override {
    work_ = scale_.cwiseProduct(s);
    return system_->largest_entries(work_, out);
  }
  bool factor(const Vector& shift, const Vector* /*unit*/) override {
    work_ = shift.cwiseProduct(unit_);
    return system_->factor(work_, &unit_);
  }
  bool solve(const Vector& rhs, Vector& out, Scalar accuracy) override {
    work_ = rhs.cwiseQuotient(scale_);
    if (!system_->solve(work_, out, accuracy)) return false;
    out.array() /= scale_.array();
    return true;
  }

 private:
  typename ContextType::Function function_;
  SystemChoice<Scalar> system_;
  std::uint64_t revision_ = 0;
  Vector scale_, unit_, work_;
  Point<Scalar> unscaled_;
};

}  // namespace lqp::detail
