find_path(ASIO_INCLUDE_DIR asio/io_context.hpp REQUIRED)
airpane_library(net PUBLIC base)
target_include_directories(net SYSTEM PRIVATE ${ASIO_INCLUDE_DIR})
# Asio is slow to compile, and programs with no loop need not link it.
set_source_files_properties(event_loop.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
