airpane_library(sender_coding PUBLIC base PRIVATE codec_encoder codec_motion)
