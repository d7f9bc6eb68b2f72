find_package(OpenSSL 3 REQUIRED)
pkg_check_modules(SECURE_XXHASH REQUIRED IMPORTED_TARGET GLOBAL libxxhash)
airpane_library(secure PUBLIC base proto PRIVATE OpenSSL::SSL OpenSSL::Crypto PkgConfig::SECURE_XXHASH)
