#pragma once

#include <lqp/iteration/newton_step.hpp>

namespace lqp::detail {

/// Newton's iterate for an affine F, where it lies outside the box. The driver gets its projection,
/// and F outside follows from a product with the matrix, so F is not called there.
template <class Scalar>
class OutsideIterate {
  using Vector = VectorOf<Scalar>;

 public:
  /// Set by `restore`.
  Vector x, f;

  void clear() { is_outside_ = was_outside_ = false; }

  /// Whether this is the projection of the last iterate, and not that iterate itself.
  bool restore(auto& it, const Vector& projection, const Vector& f_there) {
    const bool is_current = &projection == &it.x();
    const bool applies = is_outside_ && !it.space().any(projection != projection_);
    if (is_current) was_outside_ = applies;
    if (is_current && applies) from_ = excess_;
    if (!applies) return false;
    it.multiply(excess_, f);
    x = projection + excess_, f += f_there;
    return true;
  }

  void move(auto& it, Scalar length) {
    const Vector& start = it.x();
    excess_.resize(start.size());
    x.resize(start.size()), f.resize(start.size()), from_.resize(start.size());
    for (Index i = 0; i < start.size(); ++i) {
      const Scalar origin = start[i] + (was_outside_ ? from_[i] : 0),
                   y = origin + length * it.direction[i];
      const Scalar inside = it.next().x[i] = onto_box(it.space()[i], origin, y);
      excess_[i] =
          std::abs(y - inside) > 2 * epsilon<Scalar> * std::abs(origin - y) ? y - inside : 0;
    }
    projection_ = it.next().x;
    is_outside_ = it.space().any(excess_.any());
  }

 private:
  /// The last iterate is projection + excess; `from_` is the excess of the current one.
  Vector projection_, excess_, from_;
  bool is_outside_ = false, was_outside_ = false;
};

}  // namespace lqp::detail
