pkg_check_modules(HIGHWAY REQUIRED IMPORTED_TARGET GLOBAL libhwy)
airpane_library(codec_syntax PUBLIC base PkgConfig::HIGHWAY)
