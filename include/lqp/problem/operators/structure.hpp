#pragma once

#include <Eigen/SparseCore>
#include <atomic>
#include <cstdint>
#include <lqp/linalg/matrix_view.hpp>
#include <lqp/support/compiled.hpp>

namespace lqp::detail {

template <class Scalar>
class NativeSystem;
template <class Scalar>
class SharedAffine;
template <class Scalar>
struct ContactModel;

/// Calls a member function of an object that outlives it.
template <class... Arguments>
class Callback {
 public:
  template <auto Member, class Object>
  static Callback to(Object& object) {
    Callback callback;
    callback.object_ = const_cast<void*>(static_cast<const void*>(&object));
    callback.call_ = [](void* o, Arguments... arguments) {
      (static_cast<Object*>(o)->*Member)(arguments...);
    };
    return callback;
  }

  explicit operator bool() const { return call_ != nullptr; }
  void operator()(Arguments... arguments) const { call_(object_, arguments...); }

 private:
  void* object_ = nullptr;
  void (*call_)(void*, Arguments...) = nullptr;
};

}  // namespace lqp::detail

namespace lqp {

template <class Scalar>
class Space;
template <class Scalar>
class Splitting;

/// What is known of F beyond its values. All of it is optional.
template <class Scalar>
struct Structure {
  using Input = ConstVectorRefOf<Scalar>;

  /// F = Mx + q + term(x), with M in one of the two views.
  const detail::DenseView<Scalar>* dense = nullptr;
  const detail::SparseView<Scalar>* sparse = nullptr;
  const VectorOf<Scalar>* q = nullptr;
  detail::Callback<Input, VectorRefOf<Scalar>> add_term;
  /// Both change whenever M does; `revision` is 0 unless F is known to be affine.
  std::uint64_t revision = 0, matrix_revision = 0;

  detail::Callback<Input, MatrixOf<Scalar>&> dense_jacobian;
  detail::Callback<Input, Eigen::SparseMatrix<Scalar>&> sparse_jacobian;
  const Eigen::SparseMatrix<Scalar>* pattern = nullptr;
  /// If F has been rescaled: for each unknown, the scaled value that corresponds to an original 1.
  const VectorOf<Scalar>* units = nullptr;
  /// The domain of F, if it is smaller than the box; every solution lies within it.
  const Space<Scalar>* domain = nullptr;
  /// The Jacobian and its solver, where several processes share them.
  detail::NativeSystem<Scalar>* native = nullptr;
  /// Replaces the two views where M is distributed over processes.
  detail::SharedAffine<Scalar>* shared = nullptr;
  /// W, q and μ, where F is that of contact with friction.
  const detail::ContactModel<Scalar>* contact = nullptr;
  /// The parts of F, where it is the primal-dual form of a problem with terms.
  Splitting<Scalar>* splitting = nullptr;
  /// F is the mean of so many components. With more than one, `component(k, x, f)` gives the k-th.
  Index components = 1;
  detail::Callback<Index, Input, VectorRefOf<Scalar>> component;
  /// Whether the iteration limit is meant for Newton steps, and is too low for first-order methods.
  bool newton_first = false;
  /// Whether `sparse_jacobian` differences a black box. It gives a lone NaN if that is not sparse.
  bool by_differences = false;
  /// Whether the caller forms M, and keeps it, if products alone do not soon solve the problem.
  bool awaits_matrix = false;

  bool has_matrix() const { return dense || sparse; }
  bool affine() const { return revision != 0; }
  /// Whether the Jacobian is given, or at least its sparsity pattern.
  bool tells_jacobian() const {
    return has_matrix() || dense_jacobian || (sparse_jacobian && !by_differences) || pattern;
  }
  /// Whether the splitting is the only structure known, so that a transform must not hide it.
  bool tells_only_parts() const { return splitting && !tells_jacobian(); }

  /// Calls `visit(row, column, value)` for M.
  template <class Visit>
  void for_each_entry(Visit visit) const {
    dense ? dense->for_each(visit) : sparse->for_each(visit);
  }
};

}  // namespace lqp

namespace lqp::detail {

using lqp::Structure;

/// Exported, so that a program and its shared libraries use one counter.
struct LQP_EXPORT Revisions {
  static inline std::atomic<std::uint64_t> last{0};
};

inline std::uint64_t next_revision() {
  return Revisions::last.fetch_add(1, std::memory_order_relaxed) + 1;
}

/// Which structure a type of F can have at all, so that a program compiles only the code it needs.
struct Kinds {
  bool matrix = false;
  bool sparse = false;
};

template <class Function, class Scalar>
constexpr Kinds find_kinds() {
  if constexpr (requires { Function::kinds; }) return Function::kinds;
  if constexpr (requires { Function::template kinds_for<Scalar>; })
    return Function::template kinds_for<Scalar>;
  return {};
}
template <class Function, class Scalar>
inline constexpr Kinds kinds_of = find_kinds<Function, Scalar>();

template <class ContextType>
inline constexpr Kinds kinds_in =
    kinds_of<typename ContextType::Function, typename ContextType::Scalar>;

template <class Function, class Scalar>
concept Describes = requires(Function& function, Structure<Scalar>& into) {
  function.describe(into);
};

/// Only such an F can have a certificate of infeasibility: evaluations cannot prove F affine.
template <class Scalar>
bool is_given_as_matrix(const Structure<Scalar>& f) {
  return (f.has_matrix() || f.shared) && f.affine();
}

template <class Scalar, class Function>
Structure<Scalar> structure_of(Function& function) {
  Structure<Scalar> structure;
  if constexpr (Describes<Function, Scalar>) function.describe(structure);
  return structure;
}

}  // namespace lqp::detail
