# One folder is one target, made of the folder's .cc files.

set(AIRPANE_WARNINGS -Wall -Wextra -Wconversion -Wshadow -Wno-missing-field-initializers
    $<$<CXX_COMPILER_ID:Clang>:-Wno-sign-conversion> $<$<BOOL:${AIRPANE_WERROR}>:-Werror>)

if(AIRPANE_SANITIZE)
  add_compile_options(-fsanitize=${AIRPANE_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${AIRPANE_SANITIZE})
endif()

# Adds each subfolder that has a CMakeLists.txt.
function(airpane_add_subfolders)
  file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
  foreach(list IN LISTS lists)
    get_filename_component(folder ${list} DIRECTORY)
    add_subdirectory(${folder})
  endforeach()
endfunction()

# The presets compile a folder as one unit, which parses the library headers once. Highway compiles
# its files once per CPU target and Xlib defines macros such as None, so those files stay apart.
function(airpane_add_folder_sources target)
  file(GLOB sources CONFIGURE_DEPENDS *.cc)
  file(GLOB apart CONFIGURE_DEPENDS *_simd.cc x11_*.cc)
  target_sources(${target} PRIVATE ${sources})
  if(apart)
    set_source_files_properties(${apart} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(${target} PRIVATE ${AIRPANE_WARNINGS})
endfunction()

# airpane_library(NAME [PUBLIC targets...] [PRIVATE targets...])
function(airpane_library name)
  add_library(${name} STATIC)
  airpane_add_folder_sources(${name})
  target_link_libraries(${name} ${ARGN})
endfunction()

# airpane_program(NAME targets...)
function(airpane_program name)
  add_executable(${name})
  airpane_add_folder_sources(${name})
  target_link_libraries(${name} PRIVATE ${ARGN})
endfunction()

# airpane_test(NAME [ALONE] targets...)
# ALONE is for tests that compare real clocks: no other test runs beside them.
function(airpane_test name)
  cmake_parse_arguments(PARSE_ARGV 1 test ALONE "" "")
  airpane_program(${name} ${test_UNPARSED_ARGUMENTS} test_support GTest::gmock GTest::gtest_main)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  # GoogleTest's macros take several times longer to optimise than the tests take to run.
  target_compile_options(${name} PRIVATE -O0)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
    PROPERTIES TIMEOUT 300 RUN_SERIAL ${test_ALONE})
endfunction()
