airpane_program(airpane-reference base)
set_target_properties(airpane-reference PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(airpane-reference PRIVATE -O0)
target_compile_definitions(airpane-reference PRIVATE AIRPANE_VERSION="${PROJECT_VERSION}")
