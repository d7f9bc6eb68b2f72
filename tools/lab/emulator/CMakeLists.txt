find_package(nlohmann_json 3 REQUIRED)
airpane_library(lab_emulator PUBLIC base PRIVATE nlohmann_json::nlohmann_json)
