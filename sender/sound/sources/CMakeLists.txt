if(NOT AIRPANE_AUDIO)
  return()
endif()

pkg_check_modules(sound_libav REQUIRED IMPORTED_TARGET GLOBAL libavformat libavcodec libswresample libavutil)
airpane_library(sound_sources PUBLIC sound PRIVATE source_media PkgConfig::sound_libav)
target_compile_definitions(sound_sources INTERFACE AIRPANE_AUDIO)
