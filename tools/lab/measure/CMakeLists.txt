pkg_check_modules(measure_x11 REQUIRED IMPORTED_TARGET GLOBAL x11>=1.7 xext)
airpane_library(lab_measure
  PUBLIC base lab_link lab_report sender_source
  PRIVATE codec_decoder codec_stream io secure PkgConfig::measure_x11)
