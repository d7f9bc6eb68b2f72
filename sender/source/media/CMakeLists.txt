pkg_check_modules(source_libav REQUIRED IMPORTED_TARGET GLOBAL
  libavformat libavcodec libavfilter libavutil)
airpane_library(source_media PUBLIC source_files PRIVATE PkgConfig::source_libav)
