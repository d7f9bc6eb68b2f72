# Its pictures come from the tests' generator.
if(TARGET test_pictures)
  airpane_program(decoder_benchmark codec_decoder codec_encoder codec_stream test_pictures benchmark::benchmark_main)
endif()
