# Each argument after the name is a folder. A unity build compiles them as one unit: every further unit
# would cost a cold build seconds, in headers and templates compiled again. scripts/lint.sh keeps the layers.
function(add_unit name)
  list(TRANSFORM ARGN APPEND "/*.cpp" OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  add_library(rootwalk_${name} STATIC ${sources})
  target_include_directories(rootwalk_${name} PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
endfunction()

# Ninja starts them in this order. The slowest come first, so that no core is left to finish alone.
add_unit(engine model dnssec history observe upstream cache policy resolve prefetch standard)
add_unit(app admin admin/web app)
add_unit(cli cli)
add_unit(tp2 tp2/*)
add_unit(formats zone trace)
add_unit(serving listen lab sharif)
add_unit(base base dns net tls)

target_link_libraries(rootwalk_base PUBLIC fmt::fmt Threads::Threads
                      PRIVATE PkgConfig::LDNS PkgConfig::IDN2 PkgConfig::LIBUV PkgConfig::SODIUM OpenSSL::SSL)

target_link_libraries(rootwalk_formats PUBLIC rootwalk_base PRIVATE nlohmann_json::nlohmann_json)

target_link_libraries(rootwalk_engine PUBLIC rootwalk_formats spdlog::spdlog
                      PRIVATE PkgConfig::SODIUM PkgConfig::NGHTTP2 OpenSSL::Crypto)
if(HIREDIS_FOUND)
  target_link_libraries(rootwalk_engine PRIVATE PkgConfig::HIREDIS)
  target_compile_definitions(rootwalk_engine PRIVATE ROOTWALK_HAS_HIREDIS)
endif()

if(IS_FULL_BUILD)
  target_link_libraries(rootwalk_engine PRIVATE PkgConfig::RE2)
  target_compile_definitions(rootwalk_engine PRIVATE ROOTWALK_HAS_RE2)
endif()

target_link_libraries(rootwalk_tp2 PUBLIC rootwalk_engine)

target_link_libraries(rootwalk_serving PUBLIC rootwalk_engine PRIVATE PkgConfig::NGHTTP2 PkgConfig::SODIUM)

# The live page goes into the program as it is written, each file as a string.
file(GLOB page_files CONFIGURE_DEPENDS admin/web/page/*.html admin/web/page/*.css admin/web/page/*.js admin/web/page/*.svg)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page_files})
foreach(path IN LISTS page_files)
  cmake_path(GET path FILENAME name)
  file(READ "${path}" text)
  string(APPEND PAGE_FILES "\n{\"/${name}\", R\"page(${text})page\"},")
endforeach()
configure_file(admin/web/page_files.h.in generated/admin/web/page_files.h @ONLY)

target_include_directories(rootwalk_app SYSTEM PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated")
target_link_libraries(rootwalk_app PUBLIC rootwalk_serving rootwalk_tp2 PRIVATE ${HTTP_PARSER} nlohmann_json::nlohmann_json)
target_compile_definitions(rootwalk_app PUBLIC ROOTWALK_VERSION="${PROJECT_VERSION}")

if(IS_FULL_BUILD)
  add_library(rootwalk-curl MODULE home/curl/http_get.cpp)
  set_target_properties(rootwalk-curl PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
  target_include_directories(rootwalk-curl PRIVATE .)
  target_link_libraries(rootwalk-curl PRIVATE PkgConfig::CURL)

  # It stands on admin, and app on it. Those two are one unit, so the link goes both ways.
  add_unit(home home)
  target_link_libraries(rootwalk_home PUBLIC rootwalk_app
                        PRIVATE PkgConfig::SQLITE PkgConfig::ZLIB PkgConfig::SODIUM nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
  target_link_libraries(rootwalk_app PUBLIC rootwalk_home)
  target_compile_definitions(rootwalk_app PUBLIC ROOTWALK_HAS_HOME)
endif()

target_link_libraries(rootwalk_cli PUBLIC rootwalk_app PRIVATE CLI11::CLI11)

add_unit(grade grade)
target_link_libraries(rootwalk_grade PUBLIC rootwalk_formats PRIVATE nlohmann_json::nlohmann_json)
target_compile_options(rootwalk_grade PRIVATE -O0)  # It waits for submissions, and computes next to nothing.

add_unit(audit audit)
target_link_libraries(rootwalk_audit PUBLIC rootwalk_engine PRIVATE nlohmann_json::nlohmann_json)

# No request runs through these, and they are slow to optimise.
foreach(unit app cli audit)
  target_compile_options(rootwalk_${unit} PRIVATE $<$<CONFIG:Release>:-Og>)
endforeach()

# A miss runs through hundreds of small functions. Inlining more of them saves a twentieth of its time.
set(more_inlining --param=inline-unit-growth=200 --param=early-inlining-insns=24 --param=max-inline-insns-auto=40
                  --param=max-inline-insns-single=200)
foreach(unit base engine)
  target_compile_options(rootwalk_${unit} PRIVATE "$<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU>>:${more_inlining}>")
endforeach()

foreach(program rootwalk dnscl)
  add_executable(${program} cli/main/${program}.cpp)
  target_link_libraries(${program} PRIVATE rootwalk_cli)
endforeach()
add_custom_target(programs DEPENDS rootwalk dnscl)
if(IS_FULL_BUILD)
  add_dependencies(rootwalk rootwalk-curl)
endif()

# dns.sh builds only the programs above.
add_executable(rootwalk-grade cli/main/rootwalk-grade.cpp)
target_link_libraries(rootwalk-grade PRIVATE rootwalk_grade)
add_custom_target(grader DEPENDS programs rootwalk-grade)
add_executable(rootwalk-audit cli/main/rootwalk-audit.cpp)
target_link_libraries(rootwalk-audit PRIVATE rootwalk_cli rootwalk_audit)
add_custom_target(auditor DEPENDS programs rootwalk-audit)
add_custom_target(packaged DEPENDS grader auditor)
