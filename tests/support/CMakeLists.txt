pkg_check_modules(test_x11 REQUIRED IMPORTED_TARGET GLOBAL x11 xtst)
airpane_library(test_support PUBLIC base PRIVATE PkgConfig::test_x11)
