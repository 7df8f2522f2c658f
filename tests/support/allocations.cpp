#include "support/allocations.hpp"

#include <cstdlib>

namespace {
thread_local std::size_t allocation_count = 0;
}

#if defined(__GLIBC__) && !defined(LQP_SANITIZED)

// Eigen and operator new both end in one of these.
extern "C" {
void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);

void* malloc(std::size_t size) {
  ++allocation_count;
  return __libc_malloc(size);
}
void* calloc(std::size_t count, std::size_t size) {
  ++allocation_count;
  return __libc_calloc(count, size);
}
void* realloc(void* block, std::size_t size) {
  ++allocation_count;
  return __libc_realloc(block, size);
}
}

#endif

std::size_t lqp::testing::allocations() { return allocation_count; }

bool lqp::testing::counts_allocations() {
  const std::size_t before = allocations();
  void* volatile block = std::malloc(1);
  std::free(block);
  return allocations() > before;
}
