airpane_library(receiver_transport PUBLIC input wire)
airpane_forbid_includes(receiver_transport common/codec receiver/session receiver/sink)
