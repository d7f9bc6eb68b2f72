include(GoogleTest)

# GoogleTest's macros take several times longer to optimise than the tests take to run. A precompiled
# header is used only under the flags that it was made with, so all tests share these.
add_library(test_flags INTERFACE)
target_compile_options(test_flags INTERFACE -O0 -pthread)

file(CONFIGURE OUTPUT empty.cc CONTENT "")
add_library(test_headers OBJECT ${CMAKE_CURRENT_BINARY_DIR}/empty.cc)
target_link_libraries(test_headers PRIVATE test_flags base GTest::gmock)
target_precompile_headers(test_headers PRIVATE
  <gmock/gmock.h> <chrono> <filesystem> <fstream> <random> <span> <thread> <fmt/format.h>)

# airpane_test(NAME [ALONE] targets...)
# ALONE is for tests that compare real clocks: no other test runs beside them.
function(airpane_test name)
  cmake_parse_arguments(PARSE_ARGV 1 test ALONE "" "")
  airpane_program(${name} ${test_UNPARSED_ARGUMENTS} test_flags test_support GTest::gmock GTest::gtest_main)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  target_precompile_headers(${name} REUSE_FROM test_headers)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
    PROPERTIES TIMEOUT 300 RUN_SERIAL ${test_ALONE})
endfunction()
