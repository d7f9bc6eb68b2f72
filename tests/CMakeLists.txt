find_package(GTest REQUIRED)
include(GoogleTest)
airpane_add_subfolders()
