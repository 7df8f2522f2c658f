#include "io/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <string>

#include "io/error.hpp"

namespace lqp::io {
namespace {

double find_memory_limit() {
#if defined(FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION)
  double limit = 16e6;  // so that a header with large but honest sizes does not slow the search
#else
  double limit = std::numeric_limits<double>::infinity();
#endif
  if (const auto pages = ::sysconf(_SC_PHYS_PAGES); pages > 0) {
    limit =
        std::min(limit, static_cast<double>(pages) * static_cast<double>(::sysconf(_SC_PAGESIZE)));
  }
  if (rlimit address_space{}; ::getrlimit(RLIMIT_AS, &address_space) == 0) {
    limit = std::min(limit, static_cast<double>(address_space.rlim_cur));
  }
  // A container's limit is enforced by a kill, not by a failed allocation.
  for (const char* path :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    if (double bytes = 0; std::ifstream(path) >> bytes) limit = std::min(limit, bytes);
  }
  return limit;
}

std::string megabytes_text(double bytes) {
  return std::to_string(static_cast<long long>(std::min(bytes / 1e6, 1e18))) + " MB";
}

}  // namespace

double memory_limit() {
  static const double limit = find_memory_limit();
  return limit;
}

void require_memory(std::string_view name, double bytes) {
  if (const double limit = memory_limit(); bytes > limit) {
    throw FileError(name, "too large: it needs " + megabytes_text(bytes) + " of memory, and " +
                              megabytes_text(limit) + " is all there is");
  }
}

}  // namespace lqp::io
