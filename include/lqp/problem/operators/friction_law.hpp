#pragma once

#include <cmath>
#include <lqp/support/text.hpp>
#include <lqp/support/types.hpp>

namespace lqp {

/// The rows of a problem with friction: first those of joints, then of limits, then of contacts.
struct FrictionRows {
  /// r is free, and u = 0.
  Index bilateral = 0;
  /// 0 ≤ r ⊥ u ≥ 0
  Index unilateral = 0;
  /// The rows of each contact: 2, 3, or 0 if the sizes are to tell.
  Index dimension = 0;
};

namespace detail {

/// What holds in each row, checked against the size of the vector called `name`.
template <class Scalar>
struct FrictionLaw {
  /// Its dimension is 0 only if none was given and there are no contacts.
  FrictionRows rows;
  /// One for each contact.
  VectorOf<Scalar> mu;

  template <class Mu>
  FrictionLaw(Index size, const Eigen::MatrixBase<Mu>& each, const FrictionRows& given,
              const char* name = "q")
      : rows(given), mu(each) {
    const Index left = contact_rows(size, name);
    if (rows.dimension == 0 && left > 0) rows.dimension = left == 2 * mu.size() ? 2 : 3;
    if (left != rows.dimension * mu.size() || (left == 0 && mu.size() > 0)) {
      refuse(describe(size, name), " and mu has ", mu.size(), "; ", name, " must have ",
             given.dimension == 0 ? "2 or 3" : text("dimension = ", given.dimension),
             " for each entry of mu");
    }
    for (Index i = 0; i < mu.size(); ++i) {
      if (!is_coefficient(mu[i])) refuse("mu[", i, "] is ", mu[i], demand);
    }
  }

  FrictionLaw(Index size, Scalar all, const FrictionRows& given, const char* name = "q")
      : rows(given) {
    if (!is_coefficient(all)) refuse("mu is ", all, demand);
    const Index left = contact_rows(size, name);
    if (left == 0) return;
    if (rows.dimension == 0 && left % 6 == 0) {
      refuse(describe(size, name), ", which may be ", left / 2, " contacts in the plane or ",
             left / 3, " in space; give dimension as 2 or 3");
    }
    if (rows.dimension == 0) rows.dimension = left % 2 == 0 ? 2 : 3;
    if (left % rows.dimension != 0) {
      refuse(describe(size, name), ", which is no multiple of ",
             given.dimension == 0 ? "2 or 3" : text("dimension = ", given.dimension));
    }
    mu.setConstant(left / rows.dimension, all);
  }

  Index size() const { return rows.bilateral + rows.unilateral + rows.dimension * mu.size(); }

 private:
  static constexpr const char* demand = "; it must be finite and not negative";

  static bool is_coefficient(Scalar value) { return std::isfinite(value) && value >= 0; }

  Index contact_rows(Index size, const char* name) const {
    if (rows.dimension != 0 && rows.dimension != 2 && rows.dimension != 3)
      refuse("dimension is ", rows.dimension, "; it must be 2 or 3");
    if (rows.bilateral < 0 || rows.unilateral < 0 || rows.unilateral > size - rows.bilateral) {
      refuse("bilateral is ", rows.bilateral, " and unilateral is ", rows.unilateral,
             "; they must count some of the ", size, " entries of ", name);
    }
    return size - rows.bilateral - rows.unilateral;
  }

  std::string describe(Index size, const char* name) const {
    const Index before = rows.bilateral + rows.unilateral;
    return text(name, " has ", size - before, " entries",
                before > 0 ? text(" after the ", before, " of joints and limits") : "");
  }
};

}  // namespace detail
}  // namespace lqp
