airpane_test(report_test lab_report)
