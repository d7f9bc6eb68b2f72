airpane_add_subfolders()
airpane_library(sender_sound PUBLIC sender_source PRIVATE $<TARGET_NAME_IF_EXISTS:sound_sources>)
