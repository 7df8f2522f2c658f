# The layout of the wheel that scripts/build-wheel makes. Our code is in three libraries in
# lqp/_lib. The script puts an AVX2 build of them in glibc-hwcaps/x86-64-v3 below it, which the
# dynamic loader prefers on a processor that can run it. ../path adds a thin fourth, in one build.

set(folder lqp/_lib)
file(CONFIGURE OUTPUT empty.cpp CONTENT "")

target_sources(lqp-compiled PRIVATE openblas_core.cpp)
set_target_properties(lqp-compiled PROPERTIES OUTPUT_NAME lqp-solver)
set_property(TARGET lqp-compiled PROPERTY SOVERSION)

nanobind_build_library(nanobind-static)
add_library(lqp-module SHARED ${python_sources})
target_include_directories(lqp-module PRIVATE ..)
# The shared copy comes first, so the static one gives only the catalogue of problems.
target_link_libraries(lqp-module PRIVATE nanobind-static lqp-compiled lqp-runtime)
nanobind_disable_stack_protector(lqp-module)
set_target_properties(lqp-module PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

# lqp-compiled comes before the static copy that lqp-commands brings, so the linker takes the former.
add_library(lqp-command SHARED ../cli/main.cpp)
target_compile_options(lqp-command PRIVATE -fvisibility=default)
target_link_libraries(lqp-command PRIVATE lqp-commands lqp-compiled)

# Python looks for a module's entry point in the libraries that the module loads, too.
Python_add_library(_native MODULE WITH_SOABI ${CMAKE_CURRENT_BINARY_DIR}/empty.cpp)
target_link_libraries(_native PRIVATE lqp-module)
target_link_options(_native PRIVATE LINKER:--no-as-needed)
set_target_properties(_native PROPERTIES INSTALL_RPATH $ORIGIN/_lib)
install(TARGETS _native LIBRARY DESTINATION lqp COMPONENT python)

# Debian's shared HDF5 loads curl and Kerberos, for files in the cloud. Its static one does not, but
# only a program can hold it, so this one lends it to lqp-command, which has main().
add_executable(lqp-program ${CMAKE_CURRENT_BINARY_DIR}/empty.cpp)
target_link_libraries(lqp-program PRIVATE lqp-command)
foreach(name libmatio.a libhdf5_serial.a libsz.a libaec.a)
  find_library(LQP_${name} ${name} REQUIRED)
  target_link_libraries(lqp-program PRIVATE ${LQP_${name}})
endforeach()
target_link_libraries(lqp-program PRIVATE ${ZLIB_LIBRARY} ${CMAKE_DL_LIBS})

set(bundled lqp-compiled lqp-module lqp-command lqp-program)
set_target_properties(${bundled} PROPERTIES INSTALL_RPATH $ORIGIN)
install(TARGETS ${bundled} DESTINATION ${folder} COMPONENT python)

add_executable(lqp-launcher launcher.cpp)
target_compile_definitions(lqp-launcher PRIVATE
  LQP_PYTHON="python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR}")
set_target_properties(lqp-launcher PROPERTIES OUTPUT_NAME lqp)
install(TARGETS lqp-launcher RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
