airpane_add_subfolders()
airpane_library(sender_source PUBLIC base PRIVATE source_files source_idle source_media source_patterns source_playback source_scaling
  source_x11 $<TARGET_NAME_IF_EXISTS:source_wayland> $<TARGET_NAME_IF_EXISTS:source_wlroots>)
