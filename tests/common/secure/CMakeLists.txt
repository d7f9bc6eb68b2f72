airpane_test(secure_test secure)
