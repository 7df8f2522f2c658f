#pragma once

#include <algorithm>
#include <cmath>
#include <lqp/support/text.hpp>
#include <lqp/support/types.hpp>

namespace lqp {

/// From 1e20 on a bound is infinite. Files often hold that less a right-hand side.
inline constexpr double infinite_bound = 0.999999e20;

/// One side of the box: a number for all components, or a vector.
template <class Scalar = double>
class Bound {
 public:
  Bound(Scalar all) : all_(widened(all)) {}
  template <class Derived>
  Bound(const Eigen::DenseBase<Derived>& each) {
    assign(each);
  }

  /// Allocates nothing if the size is as before.
  template <class Derived>
  void assign(const Eigen::DenseBase<Derived>& each) {
    is_vector_ = true, is_unset_ = false;
    const Index size = each.size();
    each_.resize(size);
    Scalar* const sides = each_.data();
    for (Index i = 0; i < size; ++i) sides[i] = widened(static_cast<Scalar>(each.derived()(i)));
  }

  /// The 0 of a caller who has given no bound.
  static Bound unset() {
    Bound zero(0);
    zero.is_unset_ = true;
    return zero;
  }
  bool is_unset() const { return is_unset_; }

  Scalar operator[](Index i) const { return is_vector_ ? each_[i] : all_; }

  void copy_to(Scalar* to, Index size) const {
    is_vector_ ? std::copy_n(each_.data(), size, to) : std::fill_n(to, size, all_);
  }

  bool fits(Index size) const { return !is_vector_ || each_.size() == size; }
  void require_size(Index size, std::string_view side) const {
    if (!fits(size)) {
      detail::refuse("the ", side, " bound has ", each_.size(), " entries, but there are ", size,
                     " unknowns");
    }
  }

  static Scalar widened(Scalar side) {
    return std::abs(side) >= Scalar(infinite_bound) ? std::copysign(infinity_of<Scalar>, side)
                                                    : side;
  }

 private:
  Scalar all_ = 0;
  bool is_vector_ = false, is_unset_ = false;
  VectorOf<Scalar> each_;
};

namespace detail {

/// Whether some finite number lies between two sides.
inline bool holds_a_number(double low, double high) {
  return low <= high && low < infinite_bound && high > -infinite_bound;
}

}  // namespace detail
}  // namespace lqp
