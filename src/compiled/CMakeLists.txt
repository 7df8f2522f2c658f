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

add_objects(lqp-instances ../runtime/methods.cpp ../runtime/flexible.cpp linear.cpp study.cpp
  judge.cpp)
add_objects(lqp-kernels abandonable.cpp blas.cpp ordering.cpp)
add_objects(lqp-supernodal supernodal.cpp)

include(../../cmake/libraries.cmake)
find_openblas()
if(openblas_libraries)
  target_compile_definitions(lqp-kernels PRIVATE LQP_HAS_LAPACK)
else()
  message(STATUS "OpenBLAS is missing: Eigen does the dense factorisations")
endif()

# Sequential MUMPS defines MPI's functions, as stubs, and the same names as the parallel MUMPS in
# PETSc. Linked statically and hidden, it cannot meet either in a user's process.
find_mumps()
if(mumps_libraries AND openblas_libraries)
  target_compile_definitions(lqp-supernodal PRIVATE LQP_HAS_MUMPS)
  target_include_directories(lqp-supernodal SYSTEM PRIVATE ${LQP_MUMPS_INCLUDE})
  list(APPEND mumps_libraries ${openblas_libraries}
       -Wl,--exclude-libs,libdmumps_seq.a:libmumps_common_seq.a:libpord_seq.a:libmpiseq_seq.a)
else()
  set(mumps_libraries)
  message(STATUS "Sequential MUMPS or OpenBLAS is missing: sparse factorisations are not supernodal")
endif()

set(objects $<TARGET_OBJECTS:lqp-instances> $<TARGET_OBJECTS:lqp-kernels>)
add_library(lqp-compiled SHARED ${objects} $<TARGET_OBJECTS:lqp-supernodal>)
add_library(lqp::compiled ALIAS lqp-compiled)
target_compile_definitions(lqp-compiled INTERFACE LQP_COMPILED EIGEN_MAX_ALIGN_BYTES=64)
target_link_libraries(lqp-compiled PUBLIC lqp::lqp PRIVATE ${mumps_libraries} ${openblas_libraries})
set_target_properties(lqp-compiled PROPERTIES OUTPUT_NAME lqp EXPORT_NAME compiled
  SOVERSION ${PROJECT_VERSION} LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()
install(TARGETS lqp-compiled EXPORT lqp-targets)

add_library(lqp-runtime STATIC ${objects} ../problems/catalogue.cpp)
target_include_directories(lqp-runtime PUBLIC ..)
target_link_libraries(lqp-runtime PUBLIC lqp-definitions PRIVATE lqp-io ${openblas_libraries})

# A program adds one of these two. The second is for those that link PETSc.
add_library(lqp-with-mumps INTERFACE)
# As a source, and not as a link item, so that every generator builds the objects first.
target_sources(lqp-with-mumps INTERFACE $<TARGET_OBJECTS:lqp-supernodal>)
target_link_libraries(lqp-with-mumps INTERFACE lqp-runtime ${mumps_libraries})
add_objects(lqp-without-mumps supernodal.cpp)
set_target_properties(lqp-without-mumps PROPERTIES EXCLUDE_FROM_ALL ON)
