airpane_test(discovery_test e2e_programs)
target_compile_definitions(discovery_test PRIVATE
  AIRPANE_SEND="$<TARGET_FILE:airpane-send>" AIRPANE_HAS_DISCOVERY=$<BOOL:${AIRPANE_DISCOVERY}>)
