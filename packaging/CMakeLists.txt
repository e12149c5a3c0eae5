include(GNUInstallDirs)

install(TARGETS rootwalk dnscl RUNTIME DESTINATION bin)
install(TARGETS rootwalk-audit rootwalk-grade RUNTIME DESTINATION libexec/rootwalk)
# The programs look for the lab at share/rootwalk/lab, beside bin and libexec.
install(DIRECTORY ../lab DESTINATION share/rootwalk USE_SOURCE_PERMISSIONS PATTERN logs EXCLUDE)
install(FILES rootwalk.conf DESTINATION share/rootwalk)
install(FILES rootwalk.service DESTINATION lib/systemd/system)
install(FILES ../README.md ../third_party_notes.md DESTINATION share/doc/rootwalk)
install(DIRECTORY ../docs DESTINATION share/doc/rootwalk)

foreach(program rootwalk dnscl)
  install(FILES completion.bash DESTINATION share/bash-completion/completions RENAME ${program})
  set(page "${CMAKE_CURRENT_BINARY_DIR}/${program}.1")
  install(CODE "execute_process(COMMAND_ERROR_IS_FATAL ANY COMMAND \"${CMAKE_CURRENT_SOURCE_DIR}/man-page.sh\"
                \"$<TARGET_FILE:${program}>\" OUTPUT_FILE \"${page}\")")
  install(FILES "${page}" DESTINATION share/man/man1)
endforeach()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The rootwalk maintainers")
set(CPACK_PACKAGE_DESCRIPTION "A recursive DNS resolver that writes down each walk and says why a name failed,
with the TP2 teaching protocol's servers and client, and an offline lab.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS passwd)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "ca-certificates, dns-root-data")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bind9-dnsutils, dnsdist, redis-server")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA postinst prerm postrm)
include(CPack)
