# Each subfolder is one libFuzzer target: see target.h and tools/fuzz.sh.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/fuzz/bin)

# An object library, because libFuzzer's weak reference would not pull its hook out of an archive.
add_library(fuzz_support OBJECT)
airpane_add_folder_sources(fuzz_support)
target_link_libraries(fuzz_support PUBLIC base)

# airpane_fuzzer(targets...) makes the program fuzz_FOLDER.
function(airpane_fuzzer)
  get_filename_component(folder ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  airpane_program(fuzz_${folder} fuzz_support ${ARGN})
  target_link_options(fuzz_${folder} PRIVATE -fsanitize=fuzzer)
endfunction()

# These read nothing that a target feeds in, and are slow to optimise and instrument.
set(plain -O0 -fno-sanitize=all)
foreach(library IN ITEMS codec_encoder io net)
  target_compile_options(${library} PRIVATE ${plain})
endforeach()
set_property(SOURCE ${PROJECT_SOURCE_DIR}/common/base/command_line.cc TARGET_DIRECTORY base
  APPEND PROPERTY COMPILE_OPTIONS ${plain})

airpane_add_subfolders()
