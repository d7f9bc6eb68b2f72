if(AIRPANE_AUDIO)
  airpane_test(playout_test audio_playback)
endif()
