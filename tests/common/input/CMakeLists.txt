airpane_test(input_test input proto source_screen)
