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
