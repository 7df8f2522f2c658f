add_library(lqp-path SHARED functions.cpp)
target_include_directories(lqp-path PRIVATE ..)
target_link_libraries(lqp-path PRIVATE lqp::lqp)
target_link_options(lqp-path PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(lqp-path PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  INSTALL_RPATH $ORIGIN)

if(NOT LQP_BUILD_PYTHON)
  target_link_libraries(lqp-path PRIVATE lqp-c)
  install(TARGETS lqp-path)
  return()
endif()

# The Python package has no liblqp-c, so this library holds the C interface itself.
add_subdirectory(../c c EXCLUDE_FROM_ALL)
if(LQP_PORTABLE_WHEEL)
  # The wheel's shared solver comes first, so the linker takes nothing from the static one.
  target_link_libraries(lqp-path PRIVATE lqp-compiled)
endif()
target_link_libraries(lqp-path PRIVATE lqp-c-objects)
install(TARGETS lqp-path LIBRARY DESTINATION lqp/_lib COMPONENT python)
