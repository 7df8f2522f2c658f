#pragma once

#include <lqp/detail/function_ref.hpp>
#include <memory>

namespace lqp {

/// Holds any F over doubles. Copies share it.
class AnyFunction : public detail::FunctionRef<double> {
 public:
  template <class Function>
  requires(!std::is_base_of_v<FunctionRef, Function>) AnyFunction(Function function) {
    const auto kept = std::make_shared<Function>(std::move(function));
    static_cast<FunctionRef&>(*this) = FunctionRef::to(*kept);
    kept_ = kept;
  }

 private:
  std::shared_ptr<void> kept_;
};

}  // namespace lqp
