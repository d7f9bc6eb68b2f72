pkg_check_modules(fit_nlopt REQUIRED IMPORTED_TARGET GLOBAL nlopt)
airpane_library(lab_fit PUBLIC base sender_budget
  PRIVATE codec_decoder io lab_report sender_control sender_source PkgConfig::fit_nlopt)
