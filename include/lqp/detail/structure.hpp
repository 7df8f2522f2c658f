#pragma once

#include <Eigen/SparseCore>
#include <cstdint>
#include <lqp/detail/matrix_view.hpp>

namespace lqp::detail {

template <class Scalar>
class LinearSystem;
template <class Scalar>
class SharedAffine;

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

/// What F tells about itself beyond its values. All of it is optional.
template <class Scalar>
struct Structure {
  using Input = ConstVectorRefOf<Scalar>;

  /// F = Mx + q + term(x), with M in one of the two views.
  const DenseView<Scalar>* dense = nullptr;
  const SparseView<Scalar>* sparse = nullptr;
  const VectorOf<Scalar>* q = nullptr;
  Callback<Input, VectorRefOf<Scalar>> add_term;
  /// Both change whenever M does; `revision` is 0 unless F is known to be affine.
  std::uint64_t revision = 0, matrix_revision = 0;

  Callback<Input, MatrixOf<Scalar>&> dense_jacobian;
  Callback<Input, Eigen::SparseMatrix<Scalar>&> sparse_jacobian;
  const Eigen::SparseMatrix<Scalar>* pattern = nullptr;
  /// Solves with the Jacobian in a way of F's own.
  LinearSystem<Scalar>* system = nullptr;
  /// Whether that Jacobian is known to be like a discrete Laplacian.
  bool laplacian = false;
  /// Whether steps that do without the Jacobian would be wasted.
  bool newton_first = false;
  /// Stands in for the two views where several processes share M.
  SharedAffine<Scalar>* shared = nullptr;

  bool has_matrix() const { return dense || sparse; }
  bool affine() const { return revision != 0; }

  template <class Visit>
  void for_each_entry(Visit visit) const {
    dense ? dense->for_each(visit) : sparse->for_each(visit);
  }
};

/// Which structure a type of F can have at all, so that a program compiles only the code it needs.
struct Kinds {
  bool matrix = false;
  bool sparse = false;
};

template <class Function>
inline constexpr Kinds kinds_of = [] {
  if constexpr (requires { Function::kinds; }) {
    return Function::kinds;
  } else {
    return Kinds{};
  }
}();

template <class Scalar, class Function>
Structure<Scalar> structure_of(Function& function) {
  Structure<Scalar> structure;
  if constexpr (requires { Function::kinds; }) function.describe(structure);
  return structure;
}

}  // namespace lqp::detail
