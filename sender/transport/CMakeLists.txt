airpane_library(sender_transport PUBLIC sender_estimate input wire)
airpane_forbid_includes(sender_transport common/codec sender/budget sender/coding sender/control sender/session)
