airpane_fuzzer(secure)
