if(NOT TARGET codec_random_stream)
  add_subdirectory(${PROJECT_SOURCE_DIR}/tests/common/codec/random_stream random_stream)
endif()
airpane_fuzzer(codec_decoder codec_stream codec_random_stream)
