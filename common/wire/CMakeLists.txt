pkg_check_modules(wire_isal REQUIRED IMPORTED_TARGET GLOBAL libisal)
airpane_library(wire PUBLIC base proto PRIVATE PkgConfig::wire_isal)
