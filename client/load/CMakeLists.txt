sightline_library(load
  SOURCES fleet.cpp given_route.cpp simulated_client.cpp sweep.cpp sweep_report.cpp tally.cpp
  PUBLIC sightline::client sightline::report
  PRIVATE sightline::routes Boost::headers)

sightline_program(sightline-load
  SOURCES main.cpp
  LIBRARIES sightline::load sightline::program nlohmann_json::nlohmann_json)
if(NOT SIGHTLINE_SANITIZE)
  target_link_libraries(sightline-load PRIVATE PkgConfig::jemalloc)
endif()
