if(NOT AIRPANE_WAYLAND)
  return()
endif()

airpane_add_subfolders()
pkg_check_modules(test_desktop REQUIRED IMPORTED_TARGET libsystemd sdl2)
airpane_test(wayland_source_test source_wayland source_idle source_patterns PkgConfig::source_pipewire PkgConfig::test_desktop)
add_dependencies(wayland_source_test no_gpu_shim)
target_compile_definitions(wayland_source_test PRIVATE NO_GPU_SHIM="$<TARGET_FILE:no_gpu_shim>")
