airpane_library(source_patterns PUBLIC base)
# GCC vectorises the blending loops only at this level.
target_compile_options(source_patterns PRIVATE $<$<CONFIG:Release>:-O3>)
