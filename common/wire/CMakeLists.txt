airpane_library(wire PUBLIC base proto)
