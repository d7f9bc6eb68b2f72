# What `cmake --install` copies, and the Debian packages made of the same. See docs/install.md.
# Each program is a component, and a package. The component `manual` is the package that brings them all.

include(GNUInstallDirs)
set(AIRPANE_PROGRAMS airpane-send airpane-recv airpane-lab)
set(AIRPANE_COMPONENTS sender receiver lab)
if(AIRPANE_RECEIVER_ONLY)
  set(AIRPANE_PROGRAMS airpane-recv)
  set(AIRPANE_COMPONENTS receiver)
endif()
add_subdirectory(packaging)

set(share ${CMAKE_INSTALL_DATADIR})
foreach(program component IN ZIP_LISTS AIRPANE_PROGRAMS AIRPANE_COMPONENTS)
  install(TARGETS ${program} COMPONENT ${component})
  install(FILES LICENSE DESTINATION ${share}/doc/airpane-${component} RENAME copyright COMPONENT ${component})
  if(EXISTS ${PROJECT_SOURCE_DIR}/packaging/${program}.desktop)
    install(FILES packaging/${program}.desktop DESTINATION ${share}/applications COMPONENT ${component})
    install(FILES packaging/airpane.svg DESTINATION ${share}/icons/hicolor/scalable/apps RENAME ${program}.svg
      COMPONENT ${component})
  endif()
  configure_file(packaging/by_prefix.cmake.in packaging/${program}.cmake @ONLY)
  install(SCRIPT ${PROJECT_BINARY_DIR}/packaging/${program}.cmake COMPONENT ${component})
endforeach()
if(NOT AIRPANE_RECEIVER_ONLY)
  install(DIRECTORY docker/profiles DESTINATION ${share}/airpane COMPONENT lab)
  install(FILES LICENSE TYPE DOC RENAME copyright COMPONENT manual)
  install(FILES README.md TYPE DOC OPTIONAL COMPONENT manual)
  install(DIRECTORY docs TYPE DOC COMPONENT manual)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The airpane authors <airpane@example.invalid>")
# The files are laid out for /usr, whatever the build's own prefix is.
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION video)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RELEASE 1)
set(same_version "(= ${PROJECT_VERSION}-${CPACK_DEBIAN_PACKAGE_RELEASE})")

set(CPACK_DEB_COMPONENT_INSTALL ON)
if(AIRPANE_RECEIVER_ONLY)
  set(CPACK_COMPONENTS_ALL receiver)  # CPack would ignore a lone component, and call the package airpane
endif()
string(CONCAT about
  "airpane shows one machine's screen on another. A weak link costs quality,\n"
  "never a growing lag, and a still picture becomes exact.\n")
foreach(component IN ITEMS SENDER RECEIVER LAB)
  # Version 0.1.0 was one package, with all these files.
  set(CPACK_DEBIAN_${component}_PACKAGE_REPLACES "airpane (<= 0.1.0)")
  set(CPACK_DEBIAN_${component}_PACKAGE_BREAKS "airpane (<= 0.1.0)")
endforeach()

set(CPACK_DEBIAN_SENDER_DESCRIPTION "${about}This is the sender, for the machine whose screen is shown.")
set(CPACK_DEBIAN_SENDER_PACKAGE_DEPENDS "")
set(CPACK_DEBIAN_SENDER_PACKAGE_SUGGESTS "pipewire, xdg-desktop-portal")

set(CPACK_DEBIAN_RECEIVER_DESCRIPTION "${about}This is the receiver, for the machine behind the display.")
# GNOME leaves a window's title bar to libdecor, which draws none without a plug-in.
set(receiver_needs "fonts-dejavu-core, libdecor-0-plugin-1-cairo | libdecor-0-plugin-1-gtk")
set(CPACK_DEBIAN_RECEIVER_PACKAGE_DEPENDS ${receiver_needs})

set(CPACK_DEBIAN_LAB_DESCRIPTION "${about}This is the tool for experiments and measurements.")
set(CPACK_DEBIAN_LAB_PACKAGE_DEPENDS "airpane-sender ${same_version}, airpane-receiver ${same_version}")
set(CPACK_DEBIAN_LAB_PACKAGE_SUGGESTS "iproute2, xvfb")

set(CPACK_DEBIAN_MANUAL_PACKAGE_NAME airpane)
set(CPACK_DEBIAN_MANUAL_DESCRIPTION "${about}This package has the manual, and brings all three programs.")
set(CPACK_DEBIAN_MANUAL_PACKAGE_DEPENDS "${CPACK_DEBIAN_LAB_PACKAGE_DEPENDS}, airpane-lab ${same_version}")

# For `cpack -D CPACK_DEB_COMPONENT_INSTALL=OFF`, which makes the one package of the Docker image.
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "${about}This package has all three programs.")
set(CPACK_DEBIAN_PACKAGE_DEPENDS ${receiver_needs})
if(AIRPANE_DISCOVERY)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS avahi-daemon)
endif()
include(CPack)
