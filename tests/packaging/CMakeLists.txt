add_test(NAME Installation.WorksUnderAnyPrefix
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/installation_test.sh ${CMAKE_COMMAND} ${PROJECT_BINARY_DIR})
set_tests_properties(Installation.WorksUnderAnyPrefix PROPERTIES TIMEOUT 300 SKIP_RETURN_CODE 77)
