# One folder is one target, made of the folder's .cc files.

include(${CMAKE_CURRENT_LIST_DIR}/sanitizers.cmake)

set(AIRPANE_WARNINGS -Wall -Wextra -Wconversion -Wshadow -Wno-missing-field-initializers
    $<$<CXX_COMPILER_ID:Clang>:-Wno-sign-conversion> $<$<BOOL:${AIRPANE_WERROR}>:-Werror>)

# Linking is a tenth of the time that the tests take to build, and lld takes most of that away.
if(AIRPANE_TESTS OR AIRPANE_FUZZERS)
  include(CheckLinkerFlag)
  check_linker_flag(CXX -fuse-ld=lld HAVE_LLD)
  add_link_options($<$<BOOL:${HAVE_LLD}>:-fuse-ld=lld>)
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
  airpane_sanitize(${target})
endfunction()

# airpane_library(NAME [PUBLIC targets...] [PRIVATE targets...])
function(airpane_library name)
  add_library(${name} STATIC)
  airpane_add_folder_sources(${name})
  target_link_libraries(${name} ${ARGN})
endfunction()

# airpane_forbid_includes(NAME folders...)
# The target fails to compile if it includes a header of these folders, even through another header: for it,
# each of them is shadowed by an #error. The linker alone would miss types and inline code.
function(airpane_forbid_includes name)
  set(shadows ${CMAKE_CURRENT_BINARY_DIR}/forbidden)
  foreach(folder IN LISTS ARGN)
    file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/${folder}/*.h)
    foreach(header IN LISTS headers)
      file(CONFIGURE OUTPUT ${shadows}/${header} CONTENT "#error \"${name} must not depend on ${folder}\"\n")
    endforeach()
  endforeach()
  target_include_directories(${name} BEFORE PRIVATE ${shadows})
endfunction()

# airpane_program(NAME targets...)
function(airpane_program name)
  add_executable(${name})
  airpane_add_folder_sources(${name})
  target_link_libraries(${name} PRIVATE ${ARGN})
endfunction()

# airpane_optimise_fully(NAME)
# For code whose short loops over an MB's blocks gain from being unrolled: about 4% of a film's coding time.
function(airpane_optimise_fully name)
  if(NOT AIRPANE_SANITIZE)
    target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O3>)
  endif()
endfunction()
