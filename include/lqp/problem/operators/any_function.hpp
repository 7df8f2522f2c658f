#pragma once

#include <lqp/problem/operators/function_ref.hpp>
#include <memory>

namespace lqp {

/// Holds any F over doubles. Copies share it.
class AnyFunction : public detail::FunctionRef<double> {
 public:
  template <class Function>
  requires(!std::is_base_of_v<FunctionRef, Function>) AnyFunction(Function function)
      : AnyFunction(sharing(std::make_shared<Function>(std::move(function)))) {}

  /// Shares F with the caller, who may still modify it.
  template <class Function>
  static AnyFunction sharing(const std::shared_ptr<Function>& function) {
    AnyFunction any(FunctionRef::to(*function), function);
    if constexpr (requires(ConstVectorRef q) { function->set_vector(q); })
      any.set_vector_ = [](void* f, ConstVectorRef q) { static_cast<Function*>(f)->set_vector(q); };
    return any;
  }

  /// A new q, for an affine F.
  void set_vector(ConstVectorRef q) const {
    if (set_vector_ == nullptr) detail::refuse("F has no vector to set");
    set_vector_(kept_.get(), q);
  }

 private:
  AnyFunction(const FunctionRef& ref, std::shared_ptr<void> kept)
      : FunctionRef(ref), kept_(std::move(kept)) {}

  std::shared_ptr<void> kept_;
  void (*set_vector_)(void*, ConstVectorRef) = nullptr;
};

}  // namespace lqp
