# The codec and its tests alone, for tools/test-arm.sh. It needs no ARM packages: GoogleTest is built
# from source, and on ARM the codec uses only the headers of its libraries.
cmake_minimum_required(VERSION 3.25)
project(airpane_codec LANGUAGES C CXX)
get_filename_component(PROJECT_SOURCE_DIR ../.. ABSOLUTE)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_UNITY_BUILD ON)
set(AIRPANE_WERROR ON)
include(../targets.cmake)
enable_testing()

add_subdirectory(/usr/src/googletest googletest EXCLUDE_FROM_ALL SYSTEM)
foreach(library IN ITEMS gtest gtest_main gmock)
  target_compile_options(${library} PRIVATE -O0)
endforeach()

function(pkg_check_modules name)
  add_library(PkgConfig::${name} INTERFACE IMPORTED GLOBAL)
endfunction()
add_compile_definitions(FMT_HEADER_ONLY)
include_directories(${PROJECT_SOURCE_DIR})

function(library_of name folder)
  list(TRANSFORM ARGN PREPEND ${PROJECT_SOURCE_DIR}/${folder}/)
  add_library(${name} STATIC ${ARGN})
endfunction()
library_of(base common/base geometry.cc image.cc process.cc worker_pool.cc)
library_of(test_support tests/support ffmpeg_decoder.cc scratch_folder.cc)
target_link_libraries(test_support PUBLIC base)
include(../tests.cmake)

add_subdirectory(${PROJECT_SOURCE_DIR}/common/codec codec)
add_subdirectory(${PROJECT_SOURCE_DIR}/tests/common/codec codec_tests)
