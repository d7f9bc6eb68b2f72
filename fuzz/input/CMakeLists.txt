airpane_fuzzer(input proto source_screen)
