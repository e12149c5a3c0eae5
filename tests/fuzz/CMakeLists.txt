add_executable(fuzz fuzz.cpp dnssec_targets.cpp service_targets.cpp ../support/fake_runtime.cpp)
target_include_directories(fuzz PRIVATE ..)
target_link_libraries(fuzz PRIVATE rootwalk_app)
target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
