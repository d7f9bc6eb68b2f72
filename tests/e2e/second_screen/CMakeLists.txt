if(AIRPANE_WAYLAND)
  airpane_test(second_screen_test e2e_programs test_desktops receiver_transport secure driver)
endif()
