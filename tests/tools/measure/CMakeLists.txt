airpane_test(measure_test ALONE lab_measure)
add_dependencies(measure_test airpane-lab airpane-send airpane-recv)
target_compile_definitions(measure_test PRIVATE LAB_PROGRAM="$<TARGET_FILE:airpane-lab>")
