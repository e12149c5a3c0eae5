find_package(benchmark REQUIRED)

add_executable(load EXCLUDE_FROM_ALL load.cpp)
target_link_libraries(load PRIVATE rootwalk_tp2)
add_executable(micro EXCLUDE_FROM_ALL micro.cpp)
target_link_libraries(micro PRIVATE rootwalk_tp2 benchmark::benchmark_main)
add_custom_target(benchmarks DEPENDS programs load micro)
