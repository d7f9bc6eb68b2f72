airpane_library(sender_fan_out PUBLIC base net PRIVATE codec_encoder)
