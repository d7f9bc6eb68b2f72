airpane_add_subfolders()
airpane_program(airpane-send sender_session sender_sound sender_source discovery driver)
