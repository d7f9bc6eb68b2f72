airpane_library(receiver_sink PUBLIC base io)
