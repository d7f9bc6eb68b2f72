airpane_program(input_benchmark test_support PkgConfig::test_x11 PkgConfig::source_xlib benchmark::benchmark_main)
target_compile_definitions(input_benchmark PRIVATE AIRPANE_BIN="${PROJECT_BINARY_DIR}/bin")
add_dependencies(input_benchmark airpane-send airpane-recv)
