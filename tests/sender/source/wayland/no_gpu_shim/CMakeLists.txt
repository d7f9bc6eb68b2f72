add_library(no_gpu_shim MODULE)
airpane_add_folder_sources(no_gpu_shim)
target_link_libraries(no_gpu_shim PRIVATE ${CMAKE_DL_LIBS})
# It is loaded into a program that has no sanitizers.
target_compile_options(no_gpu_shim PRIVATE -fno-sanitize=all)
target_link_options(no_gpu_shim PRIVATE -fno-sanitize=all)
