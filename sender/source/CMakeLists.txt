airpane_add_subfolders()
airpane_library(sender_source PUBLIC base PRIVATE source_files source_media source_playback)
