# Each folder of samples was written by one release's programs. The keys in it are throwaway ones.
file(GLOB releases CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/samples samples/*)
foreach(release IN LISTS releases)
  add_test(NAME ReleasedFiles.OpenWhole/${release}
    COMMAND ${PROJECT_SOURCE_DIR}/tools/compat/open-samples.sh
            ${PROJECT_BINARY_DIR}/bin ${CMAKE_CURRENT_SOURCE_DIR}/samples/${release})
  set_tests_properties(ReleasedFiles.OpenWhole/${release} PROPERTIES TIMEOUT 300)
endforeach()

if(AIRPANE_WAYLAND)
  airpane_test(compat_test source_wayland)
  target_compile_definitions(compat_test PRIVATE SAMPLES="${CMAKE_CURRENT_SOURCE_DIR}/samples")
endif()
