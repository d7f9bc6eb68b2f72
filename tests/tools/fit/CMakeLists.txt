airpane_test(lab_fit_test lab_fit)
