airpane_test(security_e2e_test e2e_programs secure net)
target_compile_definitions(security_e2e_test PRIVATE SANITIZERS="${AIRPANE_SANITIZE}")
