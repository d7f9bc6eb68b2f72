if(AIRPANE_AUDIO)
  airpane_add_subfolders()
  airpane_test(life_cycle_test test_room)
endif()
