// What `solve` and `Solver` know of a method's `Shortcut`.
#pragma once

#include <lqp/problem/domain/domain.hpp>
#include <lqp/problem/linear_rows.hpp>
#include <lqp/problem/operators/structure.hpp>
#include <lqp/problem/options.hpp>
#include <lqp/problem/result.hpp>

namespace lqp {

template <class Scalar>
class ExactPoint;

namespace detail {

class ShortcutInterface {
 public:
  virtual ~ShortcutInterface() = default;
  /// Whether it is meant for this F, with so many rows that store so many entries.
  virtual bool suits(const Structure<double>& f, Index rows, Index entries) const = 0;
  /// Poses the problem, and returns the start as the stopping test has found it; or null.
  virtual const ExactPoint<double>* open(const Structure<double>& f, const Domain<>& domain,
                                         const LinearRows& rows, ConstVectorRef start,
                                         const Options& options) = 0;
  /// The next problem does not continue the last, wherever it starts.
  virtual void forget() = 0;
  /// False, with the result untouched, unless there is a solution or a verified certificate.
  virtual bool finish(const Options& options, Result& result) = 0;
};

/// A shortcut that is chosen at run time, and may be none.
using AnyShortcut = std::unique_ptr<ShortcutInterface>;

template <class Held>
auto* pointer_to(Held& shortcut) {
  if constexpr (std::is_same_v<Held, AnyShortcut>) {
    return shortcut.get();
  } else {
    return &shortcut;
  }
}

/// The shortcut for a problem with no terms; empty where there can be none.
template <class Scalar, class Function, class MethodType>
struct BoxShortcut {
  explicit BoxShortcut(const MethodType& /*method*/) {}
  static bool solve(const auto&... /*arguments*/) { return false; }
};

template <class Function, class MethodType>
requires(kinds_of<Function, double>.matrix&& requires(const MethodType& m) {
  m.shortcut_on_box();
}) struct BoxShortcut<double, Function, MethodType> {
  decltype(std::declval<const MethodType&>().shortcut_on_box()) held;

  explicit BoxShortcut(const MethodType& method) : held(method.shortcut_on_box()) {}

  /// An observer gets the driver, which shows it the same method.
  template <class BoundScalar>
  bool solve(Function& function, const Domain<BoundScalar>& domain, ConstVectorRef start,
             const Options& options, Result& result) {
    if constexpr (std::is_same_v<BoundScalar, double>) {
      auto* const shortcut = pointer_to(held);
      const Structure<double> f = structure_of<double>(function);
      return shortcut && !is_watched(options) && shortcut->suits(f, 0, 0) &&
             shortcut->open(f, domain, {}, start, options) && shortcut->finish(options, result);
    }
    return false;
  }
};

}  // namespace detail
}  // namespace lqp
