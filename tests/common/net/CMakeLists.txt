airpane_test(net_test net)
