airpane_library(sender_estimate PUBLIC wire)
airpane_forbid_includes(sender_estimate
  common/codec sender/budget sender/coding sender/control sender/session sender/transport)
