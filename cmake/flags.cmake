# Compiler settings for our own programs. None of them reaches a consumer of lqp::lqp.

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
# The hot loops are vectorised by hand, so -O3 would only lengthen the build.
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
# The Python module links the same libraries.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -fvisibility=hidden)

# AVX2 where this machine has it, and never more: AVX-512 is chosen at run time.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_CROSSCOMPILING)
  include(CheckLinkerFlag)
  check_linker_flag(CXX LINKER:--fatal-warnings,-z,x86-64-v3 LQP_LINKER_MARKS_ARCH)
  if(NOT DEFINED LQP_ARCH)
    include(CheckCXXSourceRuns)
    if(LQP_LINKER_MARKS_ARCH)
      set(CMAKE_REQUIRED_LINK_OPTIONS LINKER:-z,x86-64-v3)
    endif()
    check_cxx_source_runs([[
      int main() { return !(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")); }]]
      LQP_HOST_HAS_AVX2)
    unset(CMAKE_REQUIRED_LINK_OPTIONS)
    if(LQP_HOST_HAS_AVX2)
      set(default_arch x86-64-v3)
    endif()
  endif()
endif()
set(LQP_ARCH "${default_arch}" CACHE STRING "Value of -march; empty for the compiler's default")
if(LQP_ARCH)
  add_compile_options(-march=${LQP_ARCH})
endif()
# GCC clears a struct with `rep stos`, whose start-up is a twentieth of a tiny solve.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_compile_options(
    "$<$<COMPILE_LANGUAGE:CXX>:-mmemset-strategy=vector_loop:1024:noalign$<COMMA>libcall:-1:noalign>")
endif()
# With this mark an older processor gets a message from the loader, and not an illegal instruction.
if(LQP_LINKER_MARKS_ARCH AND LQP_ARCH MATCHES "^x86-64-v[234]$" AND NOT LQP_PORTABLE_WHEEL)
  add_link_options(LINKER:-z,${LQP_ARCH})
endif()

set(LQP_SANITIZE "" CACHE STRING "Value of -fsanitize, such as address,undefined or thread")
if(LQP_SANITIZE)
  add_compile_options(-fsanitize=${LQP_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${LQP_SANITIZE})
  # Checking every pointer in Eigen's templates would add half to the compile time. The readers of
  # files, which cast bytes, keep these checks.
  add_compile_options(
    $<$<NOT:$<STREQUAL:$<TARGET_PROPERTY:NAME>,lqp-io>>:-fno-sanitize=null,alignment,vptr,pointer-overflow>)
endif()
