find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED GLOBAL)
find_package(spdlog REQUIRED)
airpane_library(base PUBLIC fmt::fmt Threads::Threads PRIVATE CLI11::CLI11 spdlog::spdlog)
# CLI11 is slow to optimise, and runs once.
set_source_files_properties(command_line.cc PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0 COMPILE_DEFINITIONS AIRPANE_VERSION="${PROJECT_VERSION}")
# At -O2, GCC leaves the pixel loops scalar.
set_source_files_properties(image.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -ftree-vectorize)
