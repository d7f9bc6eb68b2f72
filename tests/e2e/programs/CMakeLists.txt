find_package(nlohmann_json REQUIRED)
airpane_library(e2e_programs PUBLIC test_support PRIVATE nlohmann_json::nlohmann_json)
target_compile_options(e2e_programs PRIVATE -O0)
target_compile_definitions(e2e_programs PRIVATE
  AIRPANE_BIN="${PROJECT_BINARY_DIR}/bin" AIRPANE_DATA="${PROJECT_SOURCE_DIR}/../shared/data")
add_dependencies(e2e_programs airpane-send airpane-recv airpane-lab)
