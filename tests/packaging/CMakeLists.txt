add_test(NAME Installation.WorksUnderAnyPrefix
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/installation_test.sh ${CMAKE_COMMAND} ${PROJECT_BINARY_DIR})
add_test(NAME Installation.SplitsIntoPackages
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/packages_test.sh ${CMAKE_CPACK_COMMAND} ${PROJECT_BINARY_DIR})
# Both write the systemd unit in the build's folder.
set_tests_properties(Installation.WorksUnderAnyPrefix Installation.SplitsIntoPackages
  PROPERTIES TIMEOUT 300 SKIP_RETURN_CODE 77 RESOURCE_LOCK installation)
