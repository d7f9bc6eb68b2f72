if(NOT AIRPANE_AUDIO)
  return()
endif()

pkg_check_modules(audio_libav REQUIRED IMPORTED_TARGET GLOBAL libavformat libavcodec libswresample libavutil)
airpane_library(audio_sources PUBLIC audio PRIVATE source_media PkgConfig::audio_libav)
target_compile_definitions(audio_sources INTERFACE AIRPANE_AUDIO)
