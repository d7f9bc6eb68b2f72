if(AIRPANE_AUDIO)
  airpane_test(playout_test sound_playback)
endif()
