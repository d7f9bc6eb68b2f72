airpane_program(secure_benchmark secure benchmark::benchmark_main)
