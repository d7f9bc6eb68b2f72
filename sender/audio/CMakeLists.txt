airpane_add_subfolders()
airpane_library(sender_audio PUBLIC sender_source PRIVATE $<TARGET_NAME_IF_EXISTS:audio_sources>)
