airpane_library(test_support PUBLIC base)
