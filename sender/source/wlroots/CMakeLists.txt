if(NOT AIRPANE_WAYLAND)
  return()
endif()

pkg_check_modules(source_wayland_client REQUIRED IMPORTED_TARGET GLOBAL wayland-client>=1.20)
airpane_library(source_wlroots PUBLIC source_screen
  PRIVATE source_wayland PkgConfig::source_pipewire PkgConfig::source_wayland_client)
