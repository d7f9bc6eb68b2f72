pkg_check_modules(display_libraries REQUIRED IMPORTED_TARGET GLOBAL sdl2 x11 xext xscrnsaver wayland-client pangocairo glib-2.0)
airpane_library(receiver_display PUBLIC receiver_sink PRIVATE PkgConfig::display_libraries)
# Plain -O2 leaves the scaler's loops unvectorised.
target_compile_options(receiver_display PRIVATE -ftree-vectorize)
