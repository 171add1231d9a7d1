# What `cmake --install` puts where, and the Debian package that CPack makes of it.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS sightline sightline-server sightline-load)
if(SIGHTLINE_VIEWER)
  install(TARGETS sightline-client)
endif()
install(PROGRAMS deploy/sightline-demo TYPE BIN)
install(PROGRAMS deploy/sightline-secrets DESTINATION ${CMAKE_INSTALL_LIBEXECDIR}/sightline)
# The unit names the prefix, which `cmake --install --prefix` may change after configuring.
install(CODE "
  set(unit_template [[${PROJECT_SOURCE_DIR}/deploy/sightline-server.service.in]])
  set(unit [[${PROJECT_BINARY_DIR}/sightline-server.service]])
  set(programs [[${CMAKE_INSTALL_BINDIR}]])
  set(helpers [[${CMAKE_INSTALL_LIBEXECDIR}/sightline]])
  set(data [[${CMAKE_INSTALL_DATADIR}]])
  include([[${CMAKE_CURRENT_LIST_DIR}/WriteUnit.cmake]])")
install(FILES ${PROJECT_BINARY_DIR}/sightline-server.service DESTINATION lib/systemd/system)
install(FILES README.md CHANGELOG.md CONTRIBUTING.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/sightline)
install(DIRECTORY docs examples DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/sightline)
install(FILES deploy/haproxy.cfg DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/sightline/deploy)
install(FILES proto/sightline.proto proto/pieces.md
        DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/sightline/proto)

# sightline::visibility and sightline::client, with the libraries that they link.
set(exported common framing messages proto model scene visibility client)
foreach(name ${exported})
  set_target_properties(sightline_${name} PROPERTIES EXPORT_NAME ${name})
  target_compile_features(sightline_${name} PUBLIC cxx_std_20)
  install(TARGETS sightline_${name} EXPORT SightlineTargets
          INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/sightline)
endforeach()

# An installed header is a promise, so these are only the ones that those two need to be used.
foreach(header
    common/checkpoint common/clock common/digest common/error common/id_set common/lru_cache
    common/place common/random common/refinements common/net/access common/net/address
    common/geometry/detail common/geometry/geometry common/geometry/mesh common/geometry/piece
    common/geometry/neighbourhood common/geometry/terrain common/geometry/viewcell_grid
    common/geometry/course common/geometry/gaze common/geometry/graticule common/geometry/skin
    common/codec/instant_changes common/codec/node_lists
    common/geometry/wall_set common/texture/image common/texture/texture
    server/model/cut server/model/group server/model/kd_tree server/model/object
    server/model/paged_vector server/model/scene server/model/side server/scene/city_file
    server/scene/city_format server/scene/sqlite server/visibility/engine
    server/visibility/wonka2001/instant
    client/core/client client/core/connection client/core/holdings client/core/instant_asker
    client/core/lag_meter client/core/link client/core/messages client/core/network_thread
    client/core/outage_meter client/core/piece_reader client/core/translate
    client/core/congestion_window client/core/link_trace)
  cmake_path(GET header PARENT_PATH folder)
  install(FILES ${header}.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/sightline/${folder})
endforeach()

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Sightline)
install(EXPORT SightlineTargets NAMESPACE sightline:: DESTINATION ${package_folder})
write_basic_package_version_file(SightlineConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/SightlineConfig.cmake ${PROJECT_BINARY_DIR}/SightlineConfigVersion.cmake
        DESTINATION ${package_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME sightline)
set(CPACK_PACKAGE_CONTACT "The Sightline project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Walk a city over a network, receiving only what can be seen")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "A server that computes visibility online and streams a city, a viewer, a load\ngenerator, importers, and libraries for other engines.")
set(CPACK_SET_DESTDIR ON)  # So that the unit sees the real prefix, not the staging folder.
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
# dpkg-shlibdeps finds what is linked. The rest is loaded while running.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libgl1, libgl1-mesa-dri, libegl1, libegl-mesa0, fonts-dejavu-core")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "ca-certificates")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "haproxy, redis-server, libboost-dev, libfmt-dev, libglm-dev, \
libhwy-dev, libmeshoptimizer-dev, libprotobuf-dev, libsqlite3-dev, libssl-dev, libwebp-dev, \
libzstd-dev, pkg-config")
include(CPack)
