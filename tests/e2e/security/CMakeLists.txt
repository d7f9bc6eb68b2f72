airpane_test(security_e2e_test e2e_programs secure net)
