airpane_add_subfolders()
airpane_program(airpane-send sender_shell sender_fan_out sender_audio sender_source discovery driver)
