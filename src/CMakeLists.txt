find_package(Boost 1.74 REQUIRED COMPONENTS program_options)

file(GLOB io_sources CONFIGURE_DEPENDS io/*.cpp)
add_library(lqp-io STATIC ${io_sources})
target_include_directories(lqp-io PUBLIC .)

file(GLOB runtime_sources CONFIGURE_DEPENDS runtime/*.cpp problems/*.cpp)
add_library(lqp-runtime STATIC ${runtime_sources})
target_include_directories(lqp-runtime PUBLIC .)
target_link_libraries(lqp-runtime PUBLIC lqp::lqp)

file(GLOB command_sources CONFIGURE_DEPENDS cli/*.cpp)
list(FILTER command_sources EXCLUDE REGEX "/main.cpp$")
add_library(lqp-commands STATIC ${command_sources})
target_link_libraries(lqp-commands PUBLIC lqp-runtime lqp-io PRIVATE Boost::program_options)

add_executable(lqp-cli cli/main.cpp)
target_link_libraries(lqp-cli PRIVATE lqp-commands)
set_target_properties(lqp-cli PROPERTIES OUTPUT_NAME lqp)

# Reading Eigen takes longer than compiling most of these files, so they are compiled together.
set_target_properties(lqp-io lqp-commands PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
