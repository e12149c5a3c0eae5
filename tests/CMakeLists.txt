find_package(GTest REQUIRED)

file(GLOB unit_sources CONFIGURE_DEPENDS unit/*/*.cpp support/*.cpp)
add_executable(unit_tests ${unit_sources})
target_include_directories(unit_tests PRIVATE .)
target_link_libraries(unit_tests PRIVATE rootwalk_app rootwalk_audit rootwalk_grade GTest::gmock GTest::gtest_main)
target_compile_definitions(unit_tests PRIVATE ROOTWALK_SOURCE="${PROJECT_SOURCE_DIR}")
target_compile_options(unit_tests PRIVATE -O0)  # They compile in half the time, and run in a second.
set_target_properties(unit_tests PROPERTIES UNITY_BUILD_MODE GROUP)
# Each unit costs seconds for GoogleTest's headers, in every build and in clang-tidy, so there are only two.
foreach(source IN LISTS unit_sources)
  set(group parts)
  if(source MATCHES "/unit/(standard|history|app|audit)/[^/]*$")
    set(group resolver)
  endif()
  set_source_files_properties("${source}" PROPERTIES UNITY_GROUP ${group})
endforeach()
add_test(NAME unit_tests COMMAND unit_tests)
