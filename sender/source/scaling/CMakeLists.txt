airpane_library(source_scaling PUBLIC base)
# GCC vectorises the sums only at this level.
target_compile_options(source_scaling PRIVATE $<$<CONFIG:Release>:-O3>)
