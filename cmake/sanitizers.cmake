# What AIRPANE_SANITIZE does to each target.

if(AIRPANE_SANITIZE)
  add_compile_options(-fsanitize=${AIRPANE_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${AIRPANE_SANITIZE})
  add_library(sanitizer_defaults OBJECT ${CMAKE_CURRENT_LIST_DIR}/../tests/sanitizers/defaults.cc)
endif()

# Instrumented code is slow to optimise, so only the targets that handle each pixel or packet are.
set(AIRPANE_BUSY_TARGETS
  "^(base|codec_.*|wire|secure|(sender|receiver)_(transport|session|sink)|sender_(coding|control|estimate|shell)"
  "|source_(patterns|scaling)|lab_(emulator|summary|virtual_world|systems_.*)|test_(pictures|room)|fuzz_.*)$")
list(JOIN AIRPANE_BUSY_TARGETS "" AIRPANE_BUSY_TARGETS)

function(airpane_sanitize target)
  if(NOT AIRPANE_SANITIZE)
    return()
  endif()
  if(NOT target MATCHES ${AIRPANE_BUSY_TARGETS})
    target_compile_options(${target} PRIVATE -O0)
  endif()
  get_target_property(type ${target} TYPE)
  if(type STREQUAL EXECUTABLE)
    target_link_libraries(${target} PRIVATE sanitizer_defaults)
  endif()
endfunction()
