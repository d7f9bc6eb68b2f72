airpane_library(lab_summary PUBLIC base)
