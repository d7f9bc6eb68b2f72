airpane_library(lab_encode PUBLIC base PRIVATE codec_stream io sender_coding sender_source)
