find_package(Boost 1.74 REQUIRED COMPONENTS program_options)

include(../cmake/libraries.cmake)

# Without one of these the program still builds, and says so when a file needs it.
function(use_if_found target name loss)
  cmake_language(CALL find_${name})
  string(TOUPPER ${name} flag)
  if(NOT ${name}_libraries)
    if(NOT name IN_LIST LQP_LEFT_OUT)
      message(WARNING "The library ${name} is missing, so lqp will not read ${loss}.")
    endif()
    return()
  endif()
  target_compile_definitions(${target} PUBLIC LQP_HAS_${flag})
  target_include_directories(${target} SYSTEM PRIVATE ${${flag}_INCLUDE})
  # wheel/ links these two in its own way.
  if(NOT (LQP_PORTABLE_WHEEL AND name MATCHES "matio|hdf5"))
    target_link_libraries(${target} PRIVATE ${${name}_libraries})
  endif()
endfunction()

file(GLOB io_sources CONFIGURE_DEPENDS io/*.cpp)
add_library(lqp-io STATIC ${io_sources})
target_include_directories(lqp-io PUBLIC . PRIVATE ../include)
target_link_libraries(lqp-io PRIVATE Boost::headers)
use_if_found(lqp-io zlib "compressed files")
use_if_found(lqp-io libzip "NumPy's .npz files")
use_if_found(lqp-io utf8proc "labels beyond ASCII that differ in case")
use_if_found(lqp-io matio "MATLAB's files")
use_if_found(lqp-io hdf5 "FCLIB's files")

add_library(lqp-asl STATIC ampl/nl_file.cpp)
target_link_libraries(lqp-asl PUBLIC lqp-io PRIVATE ${CMAKE_DL_LIBS})
use_if_found(lqp-asl asl "the models of Pyomo, AMPL and JuMP")

add_subdirectory(compiled)

file(GLOB command_sources CONFIGURE_DEPENDS cli/*.cpp ampl/model.cpp ampl/pairing.cpp)
list(FILTER command_sources EXCLUDE REGEX "/main.cpp$")
add_library(lqp-commands STATIC ${command_sources})
target_link_libraries(lqp-commands PUBLIC lqp-runtime lqp-asl PRIVATE Boost::program_options)

# Reading Eigen takes longer than compiling most of these files, so they are compiled together.
set_target_properties(lqp-io lqp-commands PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

if(LQP_BUILD_PYTHON)
  find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(nanobind CONFIG REQUIRED)
  file(GLOB python_sources CONFIGURE_DEPENDS python/*.cpp)
endif()
add_subdirectory(path)
if(LQP_PORTABLE_WHEEL)
  add_subdirectory(wheel)
  return()
endif()

add_executable(lqp-cli cli/main.cpp)
target_link_libraries(lqp-cli PRIVATE lqp-commands)
set_target_properties(lqp-cli PROPERTIES OUTPUT_NAME lqp)
install(TARGETS lqp-cli)

if(NOT LQP_BUILD_PYTHON)
  add_subdirectory(c)
  add_subdirectory(octave)
endif()

if(LQP_BUILD_PYTHON)
  nanobind_add_module(_native NOMINSIZE ${python_sources})
  target_link_libraries(_native PRIVATE lqp-runtime)
  set_target_properties(_native PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  # Our warnings are not for nanobind's own code.
  target_compile_options(nanobind-static PUBLIC -Wno-pedantic -Wno-shadow)
  install(TARGETS _native LIBRARY DESTINATION lqp COMPONENT python)
  install(TARGETS lqp-cli RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
endif()

find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND AND NOT LQP_BUILD_PYTHON AND NOT LQP_SANITIZE)
  pkg_search_module(MPI QUIET IMPORTED_TARGET GLOBAL mpi-c mpi ompi mpich)
  pkg_check_modules(PETSC QUIET IMPORTED_TARGET GLOBAL PETSc)
endif()
if(PETSC_FOUND AND MPI_FOUND)
  add_library(lqp-petsc INTERFACE)
  target_link_libraries(lqp-petsc INTERFACE lqp::lqp PkgConfig::PETSC PkgConfig::MPI)
  target_compile_definitions(lqp-petsc INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)

  file(GLOB mpi_sources CONFIGURE_DEPENDS mpi/*.cpp)
  add_executable(lqp-mpi EXCLUDE_FROM_ALL ${mpi_sources})
  target_link_libraries(lqp-mpi PRIVATE lqp-commands lqp-petsc)
  set_target_properties(lqp-mpi PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

  add_library(lqpsnes SHARED EXCLUDE_FROM_ALL snes/library.cpp)
  target_link_libraries(lqpsnes PRIVATE lqp-runtime lqp-petsc)
  set_target_properties(lqpsnes PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

  install(TARGETS lqp-mpi lqpsnes COMPONENT petsc EXCLUDE_FROM_ALL)
  install(FILES snes/lqpsnes.h TYPE INCLUDE COMPONENT petsc EXCLUDE_FROM_ALL)
endif()
