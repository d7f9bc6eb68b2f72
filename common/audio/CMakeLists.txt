option(AIRPANE_AUDIO "Send and play audio, through Opus and libpulse" ON)
if(NOT AIRPANE_AUDIO)
  return()
endif()

pkg_check_modules(audio_opus REQUIRED IMPORTED_TARGET GLOBAL opus)
pkg_check_modules(audio_pulse REQUIRED IMPORTED_TARGET GLOBAL libpulse)
airpane_library(audio PUBLIC base PkgConfig::audio_pulse PRIVATE PkgConfig::audio_opus)
