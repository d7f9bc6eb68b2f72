airpane_library(driver PUBLIC net wire)
