# One library a folder. Each links only the layers below it.
function(add_layer name)
  file(GLOB sources CONFIGURE_DEPENDS "${name}/*.cpp")
  add_library(rootwalk_${name} STATIC ${sources})
  target_include_directories(rootwalk_${name} PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
  target_link_libraries(rootwalk_${name} ${ARGN})
endfunction()

add_layer(base PUBLIC fmt::fmt Threads::Threads)
add_layer(dns PUBLIC rootwalk_base PRIVATE PkgConfig::LDNS)
add_layer(net PUBLIC rootwalk_base PRIVATE PkgConfig::LIBUV)
add_layer(trace PUBLIC rootwalk_dns)
add_layer(zone PUBLIC rootwalk_dns)
add_layer(resolve PUBLIC rootwalk_zone rootwalk_trace PRIVATE PkgConfig::SODIUM)
add_layer(server PUBLIC rootwalk_resolve rootwalk_net PRIVATE spdlog::spdlog)
add_layer(cli PUBLIC rootwalk_server PRIVATE CLI11::CLI11)
target_compile_definitions(rootwalk_cli PRIVATE ROOTWALK_VERSION="${PROJECT_VERSION}")
# Option parsing runs once and is slow to optimise.
target_compile_options(rootwalk_cli PRIVATE $<$<CONFIG:Release>:-Og>)

add_executable(rootwalk cli/main/rootwalk.cpp)
target_link_libraries(rootwalk PRIVATE rootwalk_cli)

add_custom_target(programs DEPENDS rootwalk)
