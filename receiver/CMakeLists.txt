airpane_add_subfolders()
airpane_program(airpane-recv receiver_session receiver_output discovery driver)
