airpane_library(input PUBLIC base PRIVATE wire)
