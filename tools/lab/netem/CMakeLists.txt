find_package(nlohmann_json 3 REQUIRED)
airpane_library(lab_netem PUBLIC base lab_emulator PRIVATE net nlohmann_json::nlohmann_json)
