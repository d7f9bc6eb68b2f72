pkg_check_modules(layers_charls REQUIRED IMPORTED_TARGET GLOBAL charls>=2.2)
airpane_library(lab_systems_layers PUBLIC lab_systems_shared PRIVATE PkgConfig::layers_charls)
