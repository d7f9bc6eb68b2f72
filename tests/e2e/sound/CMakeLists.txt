if(AIRPANE_AUDIO)
  airpane_test(sound_test e2e_programs)
endif()
