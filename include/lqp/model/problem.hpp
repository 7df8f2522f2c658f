#pragma once

#include <cmath>
#include <lqp/model/any_set.hpp>
#include <lqp/support/text.hpp>
#include <lqp/support/types.hpp>
#include <optional>
#include <type_traits>
#include <utility>

namespace lqp {

/// From 1e20 on a bound is infinite. Files often hold that less a right-hand side.
inline constexpr double infinite_bound = 0.999999e20;

/// One side of the box: a number for all components, or a vector.
template <class Scalar = double>
class Bound {
 public:
  Bound(Scalar all) : all_(widened(all)) {}
  template <class Derived>
  Bound(const Eigen::DenseBase<Derived>& each) : is_vector_(true), each_(each.size()) {
    for (Index i = 0; i < each.size(); ++i)
      each_[i] = widened(static_cast<Scalar>(each.derived()(i)));
  }

  /// As a lower bound, a set takes the place of the box.
  explicit Bound(AnySet set) : all_(-infinity_of<Scalar>), set_(std::move(set)) {}
  const AnySet* set() const { return set_ ? &*set_ : nullptr; }

  /// The 0 of a caller who has given no bound.
  static Bound unset() {
    Bound zero(0);
    zero.is_unset_ = true;
    return zero;
  }
  bool is_unset() const { return is_unset_; }

  Scalar operator[](Index i) const { return is_vector_ ? each_[i] : all_; }

  void require_size(Index size, std::string_view side) const {
    if (is_vector_ && each_.size() != size) {
      detail::refuse("the ", side, " bound has ", each_.size(), " entries, but there are ", size,
                     " unknowns");
    }
  }

 private:
  static Scalar widened(Scalar side) {
    return std::abs(side) >= Scalar(infinite_bound) ? std::copysign(infinity_of<Scalar>, side)
                                                    : side;
  }

  Scalar all_ = 0;
  bool is_vector_ = false, is_unset_ = false;
  VectorOf<Scalar> each_;
  std::optional<AnySet> set_;
};

/// Find lower ≤ x ≤ upper with Fᵢ ≥ 0 at a lower bound, Fᵢ ≤ 0 at an upper one, Fᵢ = 0 between.
template <class Function, class BoundScalar = double>
struct Problem {
  Problem(Function f, Bound<BoundScalar> lower_bound = Bound<BoundScalar>::unset(),
          Bound<BoundScalar> upper_bound = infinity)
      : function(std::forward<Function>(f)),
        lower(std::move(lower_bound)),
        upper(std::move(upper_bound)) {}

  /// Find x = P[x − F(x)], where P projects on the set, or is its proximal map with step 1.
  template <class S>
  requires Set<S> || std::is_same_v<S, AnySet> Problem(Function f, const S& set)
      : function(std::forward<Function>(f)), lower(AnySet(set)), upper(infinity) {
    // A box stays one, so that it keeps all its methods.
    if constexpr (requires { S::is_box; }) lower = set.lower, upper = set.upper;
  }

  Function function;
  Bound<BoundScalar> lower, upper;
};

struct Composite;

namespace detail {

/// lqp/composite.hpp solves the others.
template <class T>
concept HasNoTerms = !std::is_same_v<std::remove_cvref_t<T>, Composite>;

template <class T>
inline constexpr bool holds_long_double = std::is_same_v<T, long double> || requires {
  requires std::is_same_v<typename T::Scalar, long double>;
};

template <class T>
inline constexpr bool is_problem = false;
template <class Function, class BoundScalar>
inline constexpr bool is_problem<Problem<Function, BoundScalar>> = true;

}  // namespace detail

template <class Function, class... Bounds>
Problem(Function, Bounds...)
    -> Problem<Function,
               std::conditional_t<(detail::holds_long_double<Bounds> || ...), long double, double>>;

}  // namespace lqp
