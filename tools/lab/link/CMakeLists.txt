airpane_library(lab_link PUBLIC base net lab_emulator)
