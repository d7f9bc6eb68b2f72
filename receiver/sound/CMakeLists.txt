airpane_add_subfolders()
airpane_library(receiver_sound PUBLIC receiver_output PRIVATE $<TARGET_NAME_IF_EXISTS:sound_playback>)
