if(NOT AIRPANE_AUDIO)
  return()
endif()

pkg_check_modules(audio_alsa REQUIRED IMPORTED_TARGET GLOBAL alsa)
airpane_library(audio_playback PUBLIC audio PRIVATE PkgConfig::audio_alsa)
target_compile_definitions(audio_playback INTERFACE AIRPANE_AUDIO)
