find_package(benchmark REQUIRED)

function(add_benchmark name)
  add_executable(bench-${name} ${name}.cpp)
  target_include_directories(bench-${name} PRIVATE .)
  target_link_libraries(bench-${name} PRIVATE lqp-runtime benchmark::benchmark_main)
endfunction()

add_benchmark(policies)
add_benchmark(overhead)
add_benchmark(evaluations)
