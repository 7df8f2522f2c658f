#pragma once

#include <lqp/linear/gmres.hpp>
#include <lqp/linear/system.hpp>

namespace lqp::detail {

/// No Jacobian at all: GMRES on directional differences of F.
template <class ContextType, class Scalar = typename ContextType::Scalar>
class KrylovSystem final : public LinearSystem<Scalar> {
  using Vector = VectorOf<Scalar>;

 public:
  explicit KrylovSystem(const ContextType& context) : context_(context) {}

  bool linearize(const Point<Scalar>& at) override {
    at_ = at;
    size_ = 0;
    return true;
  }

  /// The components of v that would leave the box take a second difference, backwards.
  void multiply(const Vector& v, Vector& out) override {
    const Space<Scalar>& space = context_.space;
    out.setZero(v.size());
    const Scalar length = space.norm(v);
    if (!std::isnormal(length)) return;
    const Scalar h = std::sqrt(epsilon<Scalar>) * (1 + space.norm(at_.x)) / length;
    probe_.resize(v.size());
    for (const Scalar step : {h, -h}) {
      for (Index i = 0; i < v.size(); ++i) {
        const Scalar ahead = at_.x[i] + h * v[i];
        const bool fits = space[i].project(ahead) == ahead;
        probe_.x[i] = fits == (step > 0) ? space[i].project(at_.x[i] + step * v[i]) : at_.x[i];
      }
      if (!space.any(probe_.x != at_.x)) continue;
      context_.evaluate(probe_.x, probe_.f);
      out += (probe_.f - at_.f) / step;
    }
  }

  bool largest_entries(const Vector& /*s*/, Vector& /*out*/) override { return false; }

  bool factor(const Vector& shift, const Vector* /*unit*/) override {
    if (size_ == 0) {
      multiply(at_.f, residual_);
      size_ = context_.space.norm(residual_) / context_.space.norm(at_.f);
      if (!std::isnormal(size_)) size_ = 1;
    }
    weights_.resize(shift.size());
    for (Index i = 0; i < shift.size(); ++i) weights_[i] = 1 / (size_ + shift[i]);
    return true;
  }

  /// Rows are divided by ‖J‖ + shift, which makes those with a large shift rows of the identity.
  bool solve(const Vector& rhs, Vector& out, Scalar accuracy) override {
    const auto apply = [&](const Vector& v, Vector& z, Vector& w) {
      z = v;
      // Such a component is too small to matter to the other rows, and mostly points out of the
      // box.
      seen_ = (weights_.array() * size_ < Scalar(1e-8)).select(0, v);
      multiply(seen_, w);
      for (Index i = 0; i < v.size(); ++i)
        w[i] = weights_[i] * w[i] + (1 - weights_[i] * size_) * v[i];
      return !context_.halted();
    };
    const Vector b = weights_.cwiseProduct(rhs);
    const Scalar first = context_.space.norm(b);
    const Scalar goal = first * std::max(accuracy, 100 * std::sqrt(epsilon<Scalar>));
    out.setZero(b.size());
    residual_ = b;
    Scalar left = first;
    for (int restart = 0; restart < 10 && left > goal; ++restart) {
      if (Vector same; restart > 0) {
        apply(out, same, residual_);
        residual_ = b - residual_;
      }
      left = gmres_.improve(context_.space, residual_, out, goal, 50, apply);
    }
    return left <= Scalar(0.9) * first;
  }

 private:
  ContextType context_;
  Point<Scalar> at_, probe_;
  /// A rough ‖J‖
  Scalar size_ = 0;
  Vector weights_, residual_, seen_;
  Gmres<Scalar> gmres_;
};

}  // namespace lqp::detail
