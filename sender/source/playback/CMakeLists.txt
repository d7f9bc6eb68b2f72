airpane_library(source_playback PUBLIC base)
