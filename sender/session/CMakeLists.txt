airpane_library(sender_session PUBLIC sender_transport secure io net)
