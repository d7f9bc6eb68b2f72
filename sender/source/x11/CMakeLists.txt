pkg_check_modules(source_xlib REQUIRED IMPORTED_TARGET GLOBAL
  x11>=1.7 xext xdamage xfixes xrandr xi xcomposite xscrnsaver xtst)
airpane_library(source_x11 PUBLIC source_screen PRIVATE PkgConfig::source_xlib)
