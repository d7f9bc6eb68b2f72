airpane_add_subfolders()
airpane_library(receiver_audio PUBLIC receiver_output PRIVATE $<TARGET_NAME_IF_EXISTS:audio_playback>)
