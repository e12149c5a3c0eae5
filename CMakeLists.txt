cmake_minimum_required(VERSION 3.22)
project(rootwalk VERSION 1.0.0 DESCRIPTION "A DNS resolver that shows its work" LANGUAGES CXX)

option(ROOTWALK_TESTS "Build the unit tests" OFF)
option(ROOTWALK_BENCHMARKS "Offer the target 'benchmarks'" OFF)
option(ROOTWALK_FUZZ "Build the fuzzer; needs clang" OFF)
option(ROOTWALK_WERROR "Treat warnings as errors" OFF)
option(ROOTWALK_UNITY "Compile several folders as one unit, which makes a cold build much faster" ON)
set(ROOTWALK_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_FLAGS_QUICK "-Og -DNDEBUG")  # For dns.sh, whose first start waits for the compiler.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
set(CMAKE_UNITY_BUILD ${ROOTWALK_UNITY})
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
set(CMAKE_OPTIMIZE_DEPENDENCIES ON)

# Designated initialisers leave fields out on purpose. GCC 12 sees overlaps in std::string that cannot
# happen, and takes the sources of a unity build for headers.
if(CMAKE_BUILD_TYPE STREQUAL Quick)
  # Finding warnings takes time. Collecting GCC's garbage later saves a twentieth more, for 100 MB.
  add_compile_options($<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=400000>)
else()
  add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wno-missing-field-initializers)
endif()
add_compile_options("$<$<CXX_COMPILER_ID:GNU>:-Wno-restrict;-Wno-subobject-linkage>"
                    -fsized-deallocation -fstack-protector-strong $<$<BOOL:${ROOTWALK_WERROR}>:-Werror>)
add_link_options(LINKER:-z,relro,-z,now)
if(ROOTWALK_SANITIZE)
  add_compile_options(-fsanitize=${ROOTWALK_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_compile_options($<$<CXX_COMPILER_ID:Clang>:-fno-sanitize=function>)  # clang 14 fails on it in coroutines.
  add_compile_definitions(_GLIBCXX_ASSERTIONS ROOTWALK_SANITIZED)
  add_link_options(-fsanitize=${ROOTWALK_SANITIZE})
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(fmt REQUIRED)
find_package(spdlog REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto SSL)
pkg_check_modules(LIBUV REQUIRED IMPORTED_TARGET libuv)
pkg_search_module(LDNS REQUIRED IMPORTED_TARGET ldns libldns)  # Before 1.8 it is libldns.
pkg_check_modules(IDN2 REQUIRED IMPORTED_TARGET libidn2)
pkg_check_modules(SODIUM REQUIRED IMPORTED_TARGET libsodium)
pkg_check_modules(NGHTTP2 REQUIRED IMPORTED_TARGET libnghttp2)
find_library(HTTP_PARSER http_parser REQUIRED)
pkg_check_modules(HIREDIS IMPORTED_TARGET hiredis)  # Only --shared-cache needs it.

# The household and regular expressions, which dns.sh leaves out to start sooner.
set(IS_FULL_BUILD OFF)
if(NOT CMAKE_BUILD_TYPE STREQUAL Quick)
  pkg_check_modules(RE2 IMPORTED_TARGET re2)
  pkg_check_modules(SQLITE IMPORTED_TARGET sqlite3)
  pkg_check_modules(CURL IMPORTED_TARGET libcurl)
  pkg_check_modules(ZLIB IMPORTED_TARGET zlib)
  if(RE2_FOUND AND SQLITE_FOUND AND CURL_FOUND AND ZLIB_FOUND)
    set(IS_FULL_BUILD ON)
  else()
    message(WARNING "This build has no household: run scripts/install-packages.sh package")
  endif()
endif()

add_subdirectory(src)
add_subdirectory(packaging)

# The programs look for the lab beside themselves.
file(CREATE_LINK "${PROJECT_SOURCE_DIR}/lab" "${PROJECT_BINARY_DIR}/lab" SYMBOLIC)

if(ROOTWALK_BENCHMARKS)
  add_subdirectory(tests/bench)
endif()
if(ROOTWALK_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
if(ROOTWALK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
