find_package(Protobuf REQUIRED)
pkg_check_modules(PROTOBUF_LITE REQUIRED IMPORTED_TARGET GLOBAL protobuf-lite)

file(GLOB definitions CONFIGURE_DEPENDS *.proto)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/generated)
set(generated "")
foreach(definition IN LISTS definitions)
  get_filename_component(name ${definition} NAME_WE)
  set(stem ${PROJECT_BINARY_DIR}/generated/proto/${name}.pb)
  add_custom_command(
    OUTPUT ${stem}.cc ${stem}.h
    COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR} --cpp_out ${PROJECT_BINARY_DIR}/generated ${definition}
    DEPENDS ${definition})
  list(APPEND generated ${stem}.cc)
endforeach()

add_library(proto STATIC ${generated})
target_include_directories(proto SYSTEM PUBLIC ${PROJECT_BINARY_DIR}/generated)
target_link_libraries(proto PUBLIC PkgConfig::PROTOBUF_LITE)
