find_package(doctest REQUIRED)

set(LQP_DATA_DIR "${PROJECT_SOURCE_DIR}/../shared/data" CACHE PATH
    "Public problem files; the tests that read them are skipped where it is absent")

# Tests are small, so compiling them takes far longer than running them unoptimised.
add_compile_options(-O0 -UNDEBUG)

add_library(lqp-test-main OBJECT main.cpp support/allocations.cpp)
target_include_directories(lqp-test-main PUBLIC .)
target_link_libraries(lqp-test-main PUBLIC doctest::doctest lqp-runtime lqp-io)
target_compile_definitions(lqp-test-main PUBLIC LQP_DATA_DIR="${LQP_DATA_DIR}"
  DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
if(LQP_SANITIZE)
  target_compile_definitions(lqp-test-main PUBLIC LQP_SANITIZED)
endif()

function(add_doctest name)
  add_executable(test-${name} ${ARGN})
  target_link_libraries(test-${name} PRIVATE lqp-test-main lqp-runtime)
  # The linker keeps the first copy of each template, which should be the optimised one.
  target_link_options(test-${name} PRIVATE
    LINKER:--whole-archive,$<TARGET_FILE:lqp-runtime>,--no-whole-archive)
  set_target_properties(test-${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  add_test(NAME ${name} COMMAND test-${name})
endfunction()

enable_language(C)
set(CMAKE_C_STANDARD 99)
add_executable(test-c c/interface.c)
target_link_libraries(test-c PRIVATE lqp::c Threads::Threads m)
add_test(NAME c COMMAND test-c)
add_executable(test-path c/path.c)
target_include_directories(test-path PRIVATE ../src)
target_link_libraries(test-path PRIVATE lqp-path Threads::Threads m)
add_test(NAME path COMMAND test-path)

if(LQP_SANITIZE)
  # Clang's C driver would leave out the sanitizers' support for C++.
  set_property(TARGET test-c test-path PROPERTY LINKER_LANGUAGE CXX)
  set_property(TARGET test-c test-path APPEND PROPERTY COMPILE_DEFINITIONS LQP_SANITIZED)
  # Instrumenting a template is slow, so the sources that share most of them are compiled together.
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS core/*.cpp policies/*.cpp io/*.cpp)
  add_doctest(sanitized ${sources})
  return()
endif()

foreach(folder core policies io)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_doctest(${folder} ${sources})
endforeach()

# The other tests need libraries for the target, or run programs and compilers themselves.
if(CMAKE_CROSSCOMPILING)
  return()
endif()

add_doctest(combinations combinations.cpp)

find_package(benchmark REQUIRED)
add_doctest(benchmark benchmark.cpp)
target_link_libraries(test-benchmark PRIVATE benchmark::benchmark)

add_executable(test-threads threads.cpp)
target_link_libraries(test-threads PRIVATE doctest::doctest lqp::lqp)
target_compile_options(test-threads PRIVATE -fsanitize=thread)
target_link_options(test-threads PRIVATE -fsanitize=thread)
add_test(NAME threads COMMAND test-threads)

find_program(LQP_PYTEST pytest HINTS ${PROJECT_SOURCE_DIR}/.venv/bin REQUIRED)
function(add_pytest folder)
  add_test(NAME ${folder} COMMAND ${LQP_PYTEST} -q -rs -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/${folder})
  set_property(TEST ${folder} PROPERTY ENVIRONMENT
    LQP_PROGRAM=$<TARGET_FILE:lqp-cli> LQP_DATA_DIR=${LQP_DATA_DIR} CXX=${CMAKE_CXX_COMPILER}
    LQP_EIGEN=$<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>
    PYTHONDONTWRITEBYTECODE=1 PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/cli
    # Open MPI would refuse to run as root, or with more ranks than cores.
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe)
endfunction()

add_pytest(cli)
add_pytest(docs)
add_pytest(errors)
add_pytest(packaging)
add_pytest(languages)
if(TARGET lqp-octave)
  add_dependencies(test-c lqp-octave)
endif()

file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/examples/*.cpp)
if(NOT TARGET lqp-petsc)
  message(WARNING "PETSc is missing: the tests of lqp-mpi are left out")
  list(FILTER examples EXCLUDE REGEX "/petsc.cpp$")
endif()
set(arguments_of_benchmark --benchmark_min_time=0.001)
foreach(source ${examples})
  cmake_path(GET source STEM name)
  add_executable(example-${name} ${source})
  target_link_libraries(example-${name} PRIVATE lqp::compiled)
  add_test(NAME example-${name} COMMAND example-${name} ${arguments_of_${name}})
endforeach()

target_link_libraries(example-benchmark PRIVATE benchmark::benchmark)

find_library(CHOLMOD_LIBRARY cholmod REQUIRED)
find_path(CHOLMOD_INCLUDE cholmod.h PATH_SUFFIXES suitesparse REQUIRED)
target_include_directories(example-linear SYSTEM PRIVATE ${CHOLMOD_INCLUDE})
target_link_libraries(example-linear PRIVATE ${CHOLMOD_LIBRARY})

if(TARGET lqp-petsc)
  target_link_libraries(example-petsc PRIVATE lqp-petsc)
  add_executable(test-membrane mpi/membrane.c)
  target_include_directories(test-membrane PRIVATE ${PROJECT_SOURCE_DIR}/src/snes)
  target_link_libraries(test-membrane PRIVATE lqpsnes PkgConfig::PETSC PkgConfig::MPI m)
  add_dependencies(test-membrane lqp-mpi)
  add_executable(test-transposed mpi/transposed.cpp)
  target_link_libraries(test-transposed PRIVATE lqp::compiled lqp-petsc)
  add_pytest(mpi)
  # The longest test starts first.
  set_property(TEST mpi PROPERTY COST 100)
endif()
