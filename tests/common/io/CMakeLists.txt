airpane_test(io_test io)
