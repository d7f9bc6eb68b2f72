airpane_library(lab_emulator PUBLIC base)
