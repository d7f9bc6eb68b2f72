pkg_check_modules(source_xkbcommon REQUIRED IMPORTED_TARGET GLOBAL xkbcommon>=1.0)
airpane_library(source_screen PUBLIC base PRIVATE PkgConfig::source_xkbcommon)
