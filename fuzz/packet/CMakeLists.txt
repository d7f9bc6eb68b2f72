airpane_fuzzer(wire proto)
