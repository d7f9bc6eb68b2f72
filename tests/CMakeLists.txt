find_package(GTest REQUIRED)
include(${PROJECT_SOURCE_DIR}/cmake/tests.cmake)
airpane_add_subfolders()
