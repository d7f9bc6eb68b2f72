# The manual pages and the shell completions, made from the flags that the built programs list.

add_custom_target(airpane-manuals ALL)
if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
  message(STATUS "No manual pages or completions: they need CMAKE_CROSSCOMPILING_EMULATOR")
  return()
endif()
add_subdirectory(reference)

foreach(program component IN ZIP_LISTS AIRPANE_PROGRAMS AIRPANE_COMPONENTS)
  set(prose ${CMAKE_CURRENT_SOURCE_DIR}/man/${program}.roff)
  set(ending ${CMAKE_CURRENT_SOURCE_DIR}/man/ending.roff)
  set(made man/${program}.1.gz bash/${program} zsh/_${program} fish/${program}.fish)
  add_custom_command(OUTPUT ${made}
    COMMAND ${program} --list-flags > ${program}.tsv
    COMMAND airpane-reference ${program}.tsv --out . --prose ${prose} --ending ${ending}
    COMMAND gzip -9nf man/${program}.1
    DEPENDS ${program} airpane-reference ${prose} ${ending}
    COMMENT "Writing the manual page and completions of ${program}"
    VERBATIM)
  target_sources(airpane-manuals PRIVATE ${made})
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/man/${program}.1.gz
    DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT ${component})
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/bash/${program}
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions COMPONENT ${component})
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/fish/${program}.fish
    DESTINATION ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d COMPONENT ${component})
endforeach()
