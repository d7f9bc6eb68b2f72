airpane_library(test_pictures PUBLIC base)
