option(AIRPANE_AUDIO "Send and play sound, through Opus and libpulse" ON)
if(NOT AIRPANE_AUDIO)
  return()
endif()

pkg_check_modules(sound_opus REQUIRED IMPORTED_TARGET GLOBAL opus)
pkg_check_modules(sound_pulse REQUIRED IMPORTED_TARGET GLOBAL libpulse)
airpane_library(sound PUBLIC base PkgConfig::sound_pulse PRIVATE PkgConfig::sound_opus)
