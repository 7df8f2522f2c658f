# The instantiations for doubles and the back ends. Our programs link them statically, as
# lqp-runtime; the same objects make the shared library lqp::compiled.

add_library(lqp-definitions INTERFACE)
target_compile_definitions(lqp-definitions INTERFACE LQP_COMPILED EIGEN_MAX_ALIGN_BYTES=64)
target_link_libraries(lqp-definitions INTERFACE lqp::lqp)

function(add_objects name)
  add_library(${name} OBJECT ${ARGN})
  target_include_directories(${name} PRIVATE ..)
  target_link_libraries(${name} PRIVATE lqp-definitions)
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
  # A project that fetches this one may set no build type.
  if(NOT PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
    target_compile_options(${name} PRIVATE -O2 -DNDEBUG)
  endif()
endfunction()

add_objects(lqp-instances ../runtime/methods.cpp ../runtime/flexible.cpp ../runtime/splitting.cpp
  ../runtime/solver.cpp linear.cpp sensitivity.cpp study.cpp judge.cpp)
add_objects(lqp-kernels blas.cpp ordering.cpp separator.cpp)

include(../../cmake/libraries.cmake)
find_openblas()
if(openblas_libraries)
  target_compile_definitions(lqp-kernels PRIVATE LQP_HAS_LAPACK)
else()
  message(STATUS "OpenBLAS is missing: Eigen does the dense factorisations")
endif()

set(objects $<TARGET_OBJECTS:lqp-instances> $<TARGET_OBJECTS:lqp-kernels>)
add_library(lqp-compiled SHARED ${objects})
add_library(lqp::compiled ALIAS lqp-compiled)
target_compile_definitions(lqp-compiled INTERFACE LQP_COMPILED EIGEN_MAX_ALIGN_BYTES=64)
target_link_libraries(lqp-compiled PUBLIC lqp::lqp PRIVATE ${openblas_libraries})
set_target_properties(lqp-compiled PROPERTIES OUTPUT_NAME lqp EXPORT_NAME compiled
  SOVERSION ${PROJECT_VERSION} LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()
install(TARGETS lqp-compiled EXPORT lqp-targets)

add_library(lqp-runtime STATIC ${objects} ../problems/catalogue.cpp)
target_include_directories(lqp-runtime PUBLIC ..)
target_link_libraries(lqp-runtime PUBLIC lqp-definitions PRIVATE ${openblas_libraries})
