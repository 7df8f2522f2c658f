#pragma once

#include <lqp/detail/function_ref.hpp>
#include <memory>

namespace lqp::detail {

/// A stepper that is chosen at run time.
template <class ContextType>
class AnyStepper {
 public:
  using PointType = Point<typename ContextType::Scalar>;
  virtual ~AnyStepper() = default;
  virtual void start(const ContextType& context, const PointType& point) = 0;
  virtual Step step(const ContextType& context, const PointType& current, PointType& next) = 0;
};

template <class ContextType, class MethodType>
class StepperOf final : public AnyStepper<ContextType> {
  using PointType = Point<typename ContextType::Scalar>;

 public:
  explicit StepperOf(const MethodType& method) : stepper_(method) {}
  void start(const ContextType& context, const PointType& point) override {
    stepper_.start(context, point);
  }
  Step step(const ContextType& context, const PointType& current, PointType& next) override {
    return stepper_.step(context, current, next);
  }

 private:
  typename MethodType::template Stepper<ContextType> stepper_;
};

}  // namespace lqp::detail
