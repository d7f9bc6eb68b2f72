find_package(nlohmann_json 3 REQUIRED)
find_package(OpenSSL 3 REQUIRED)
pkg_check_modules(report_cairo REQUIRED IMPORTED_TARGET GLOBAL cairo)
airpane_library(lab_report
  PUBLIC base lab_summary
  PRIVATE io lab_emulator nlohmann_json::nlohmann_json OpenSSL::Crypto PkgConfig::report_cairo)
