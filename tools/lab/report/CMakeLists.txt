find_package(nlohmann_json 3 REQUIRED)
airpane_library(lab_report PUBLIC base PRIVATE lab_emulator nlohmann_json::nlohmann_json)
