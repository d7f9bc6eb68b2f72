airpane_library(sender_budget PUBLIC base)
