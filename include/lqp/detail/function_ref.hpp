#pragma once

#include <lqp/context.hpp>

namespace lqp::detail {

/// Any F behind a pointer, so that a large method is compiled once and not for each F.
template <class Scalar>
class FunctionRef {
 public:
  static constexpr bool writes_every_entry = true;

  FunctionRef() = default;

  template <class Function>
  static FunctionRef to(Function& function) {
    if constexpr (std::is_base_of_v<FunctionRef, Function>) {
      return function;
    } else {
      FunctionRef ref;
      ref.object_ = const_cast<void*>(reinterpret_cast<const void*>(&function));
      ref.call_ = [](void* object, ConstVectorRefOf<Scalar> x, VectorRefOf<Scalar>& f) {
        call<Scalar>(*reinterpret_cast<Function*>(object), x, f);
      };
      if constexpr (requires { Function::writes_every_entry; }) ref.size_ = function.size();
      return ref;
    }
  }

  /// The number of unknowns, or −1 where F does not say.
  Index size() const { return size_; }
  void operator()(ConstVectorRefOf<Scalar> x, VectorRefOf<Scalar> f) const { call_(object_, x, f); }

 private:
  void* object_ = nullptr;
  void (*call_)(void*, ConstVectorRefOf<Scalar>, VectorRefOf<Scalar>&) = nullptr;
  Index size_ = -1;
};

template <class Scalar>
using ErasedContext = Context<Scalar, FunctionRef<Scalar>>;

}  // namespace lqp::detail
