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

# Beside the tests, what the targets reach gets only the cheapest coverage, so that one build serves both.
if(AIRPANE_TESTS)
  foreach(library IN ITEMS base codec_decoder codec_film codec_inter codec_stream codec_syntax input lab_emulator secure wire
          receiver_session receiver_transport sender_control sender_estimate sender_session sender_shell
          sender_transport)
    target_compile_options(${library} PRIVATE -fsanitize-coverage=inline-8bit-counters,pc-table)
  endforeach()
endif()

airpane_add_subfolders()
