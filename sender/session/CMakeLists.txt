airpane_library(sender_session PUBLIC sender_control sender_transport secure io net)
