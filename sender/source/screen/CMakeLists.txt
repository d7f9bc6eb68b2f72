airpane_library(source_screen PUBLIC base)
