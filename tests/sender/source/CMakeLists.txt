airpane_add_subfolders()
pkg_check_modules(test_xrandr REQUIRED IMPORTED_TARGET x11 xrandr)
airpane_test(source_test sender_source source_patterns source_media source_scaling source_screen source_x11
  PkgConfig::test_xrandr)
