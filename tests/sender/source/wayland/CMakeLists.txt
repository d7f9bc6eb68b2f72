if(NOT AIRPANE_WAYLAND)
  return()
endif()

airpane_add_subfolders()
airpane_test(wayland_source_test source_wayland source_idle source_patterns test_desktops PkgConfig::source_pipewire)
