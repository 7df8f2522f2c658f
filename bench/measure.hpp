#pragma once

#include <malloc.h>

#include <chrono>

namespace lqp::bench {

template <class Work>
double seconds_for(Work&& work) {
  const auto started = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
}

inline double heap_bytes() {
  const struct mallinfo2 heap = mallinfo2();
  return double(heap.uordblks + heap.hblkhd);
}

}  // namespace lqp::bench
