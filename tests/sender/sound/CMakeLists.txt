if(AIRPANE_AUDIO)
  airpane_test(sender_sound_test sound_sources sender_transport receiver_transport secure source_media PkgConfig::sound_libav)
endif()
