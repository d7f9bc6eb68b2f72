option(AIRPANE_WAYLAND "Capture Wayland desktops, through PipeWire and sdbus-c++" ON)
if(NOT AIRPANE_WAYLAND)
  return()
endif()

pkg_check_modules(source_pipewire REQUIRED IMPORTED_TARGET GLOBAL libpipewire-0.3>=0.3.62)
pkg_check_modules(source_sdbus REQUIRED IMPORTED_TARGET GLOBAL sdbus-c++)
pkg_check_modules(source_egl REQUIRED IMPORTED_TARGET GLOBAL egl glesv2 libdrm)
airpane_library(source_wayland PUBLIC source_screen
  PRIVATE secure PkgConfig::source_pipewire PkgConfig::source_sdbus PkgConfig::source_egl)
target_compile_definitions(source_wayland INTERFACE AIRPANE_WAYLAND
  PRIVATE $<$<VERSION_LESS:${source_sdbus_VERSION},2>:AIRPANE_SDBUS_1>)
