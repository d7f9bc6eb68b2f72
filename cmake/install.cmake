# What `cmake --install` copies, and the Debian package made of the same. See docs/install.md.

include(GNUInstallDirs)
set(AIRPANE_PROGRAMS airpane-send airpane-recv airpane-lab)
add_subdirectory(packaging)

install(TARGETS ${AIRPANE_PROGRAMS})
install(FILES packaging/airpane-recv.desktop packaging/airpane-send.desktop
  DESTINATION ${CMAKE_INSTALL_DATADIR}/applications)
install(FILES packaging/airpane.svg DESTINATION ${CMAKE_INSTALL_DATADIR}/icons/hicolor/scalable/apps)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(FILES README.md TYPE DOC OPTIONAL)
install(DIRECTORY docs TYPE DOC)
install(DIRECTORY docker/profiles DESTINATION ${CMAKE_INSTALL_DATADIR}/airpane)
configure_file(packaging/by_prefix.cmake.in packaging/by_prefix.cmake @ONLY)
install(SCRIPT ${PROJECT_BINARY_DIR}/packaging/by_prefix.cmake)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The airpane authors <airpane@example.invalid>")
string(CONCAT CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "airpane shows one machine's screen on another. A weak link costs quality,\n"
  "never a growing lag, and a still picture becomes exact. This package has\n"
  "the sender, the receiver, and a tool for experiments.")
# The files are laid out for /usr, whatever the build's own prefix is.
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION video)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS fonts-dejavu-core)
if(AIRPANE_DISCOVERY)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS avahi-daemon)
endif()
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "iproute2, pipewire, xdg-desktop-portal, xvfb")
include(CPack)
