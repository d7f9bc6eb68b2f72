airpane_test(base_test base)
