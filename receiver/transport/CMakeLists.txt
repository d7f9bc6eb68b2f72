airpane_library(receiver_transport PUBLIC wire)
