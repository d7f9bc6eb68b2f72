airpane_test(docker_test e2e_programs)
target_compile_definitions(docker_test PRIVATE
  AIRPANE_BIN="${PROJECT_BINARY_DIR}/bin" AIRPANE_DOCKER="${PROJECT_SOURCE_DIR}/docker")
