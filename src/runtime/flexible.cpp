#include "runtime/flexible.hpp"

namespace lqp::runtime {

AnyMethod erase(std::string name, const FlexibleMethod& method) {
  return {std::move(name), method};
}

}  // namespace lqp::runtime
