airpane_test(link_test lab_link)
