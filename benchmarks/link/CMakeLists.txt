airpane_program(link_benchmark lab_link benchmark::benchmark_main)
