airpane_test(netem_test lab_netem)
target_compile_definitions(netem_test PRIVATE AIRPANE_PROFILES="${PROJECT_SOURCE_DIR}/docker/profiles")
