airpane_library(io PUBLIC base)
