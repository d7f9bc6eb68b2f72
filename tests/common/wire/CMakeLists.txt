airpane_test(wire_test wire)
