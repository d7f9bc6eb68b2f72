if(AIRPANE_AUDIO)
  airpane_test(audio_test ALONE e2e_programs)
endif()
