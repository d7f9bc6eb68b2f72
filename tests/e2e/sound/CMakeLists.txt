if(AIRPANE_AUDIO)
  airpane_test(sound_test ALONE e2e_programs)
endif()
