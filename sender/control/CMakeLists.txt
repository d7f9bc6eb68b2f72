airpane_library(sender_control PUBLIC sender_coding wire)
