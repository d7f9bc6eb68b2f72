pkg_check_modules(source_libav REQUIRED IMPORTED_TARGET GLOBAL
  libavformat libavcodec libavdevice libavfilter libavutil)
pkg_check_modules(source_lcms REQUIRED IMPORTED_TARGET GLOBAL lcms2)
airpane_library(source_media PUBLIC source_files PRIVATE PkgConfig::source_libav PkgConfig::source_lcms)
# Without these, GCC does not vectorise the tone mapper.
set_source_files_properties(tone_mapper.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_OPTIONS "$<$<CONFIG:Release>:-O3>;-fno-math-errno;-fno-trapping-math")
