if(AIRPANE_AUDIO)
  airpane_test(sender_audio_test audio_sources sender_transport receiver_transport secure source_media PkgConfig::audio_libav)
endif()
