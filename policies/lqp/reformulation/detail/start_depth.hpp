#pragma once

#include <lqp/reformulation/detail/inside.hpp>

namespace lqp::detail {

/// Where the central path of a nonlinear F is entered. For a monotone F the path is short only from
/// a start whose slacks and multipliers dominate the solution's, so a blocked start moves deeper
/// inside. For any other F the caller's start is the better guide, and where an energy
/// stiffens, it is that and not the start which keeps the steps short.
template <class Scalar>
class StartDepth {
  using Vector = VectorOf<Scalar>;

 public:
  /// Evaluates `it.next()` at the start, moved inside by at most its own magnitude. The move is
  /// shortened while F is not finite, as when it inverts an element of a mesh.
  void enter(auto& it) {
    const Vector* given = it.context().structure().units;
    const Scalar size =
        given ? it.space().largest(it.x().cwiseQuotient(*given).template lpNorm<Eigen::Infinity>())
              : it.point().magnitude;
    depth_ = size > 0 ? std::min(size, first_depth) : first_depth;
    for (int tries = 0; tries < 8; ++tries, depth_ /= 4) {
      detail::enter(it.context(), it.x(), depth_, it.next());
      if (it.next().finite()) break;
    }
    early_above_ = std::max(it.point().residual, it.next().residual) / 10;
    moves_left_ = most_moves;
    is_deep_ = false;
  }

  /// Call it for each direction. True if, after a move deeper, it has negative curvature or needs
  /// regularisation; the direction then leads back to the point before that move.
  bool turns_back(auto& it) {
    const bool is_troubled = it.curvature < 0 || it.weight > 0;
    if (is_troubled || it.has_stiffened || it.point().residual < early_above_) moves_left_ = 0;
    if (!is_deep_ || !is_troubled) return false;
    it.direction = shallow_ - it.x();
    it.curvature = 0;
    is_deep_ = false;
    return true;
  }

  bool may_deepen() const { return moves_left_ > 0; }
  bool is_deep() const { return is_deep_; }

  /// Sets the direction to a deeper start. `wanted` is the mean change of a slack, in its units,
  /// that the bounds have blocked.
  void deepen(auto& it, Scalar wanted) {
    if (!std::exchange(is_deep_, true)) shallow_ = it.x();
    --moves_left_;
    depth_ = std::clamp(Scalar(0.3) * wanted, 2 * depth_, 1000 * depth_);
    place_inside(it.context(), it.x(), depth_, it.direction);
    it.direction -= it.x();
    it.context().record("depth", depth_);
  }

 private:
  static constexpr Scalar first_depth = Scalar(0.05);
  static constexpr int most_moves = 4;

  Vector shallow_;
  /// The least distance to a bound, in units; the residual below which a new start would be a loss.
  Scalar depth_ = 0, early_above_ = 0;
  int moves_left_ = 0;
  bool is_deep_ = false;
};

}  // namespace lqp::detail
