airpane_test(emulator_test lab_emulator)
target_compile_definitions(emulator_test PRIVATE TRACE_FOLDER="${PROJECT_SOURCE_DIR}/../shared/data/traces")
