if(NOT AIRPANE_AUDIO)
  return()
endif()

airpane_library(sound_playback PUBLIC sound)
target_compile_definitions(sound_playback INTERFACE AIRPANE_AUDIO)
