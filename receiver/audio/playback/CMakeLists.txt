if(NOT AIRPANE_AUDIO)
  return()
endif()

airpane_library(audio_playback PUBLIC audio)
target_compile_definitions(audio_playback INTERFACE AIRPANE_AUDIO)
