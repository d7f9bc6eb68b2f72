airpane_library(lab_decode PUBLIC base PRIVATE codec_decoder codec_stream)
