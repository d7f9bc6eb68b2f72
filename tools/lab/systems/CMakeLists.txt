airpane_add_subfolders()
