airpane_library(source_files PUBLIC base)
