sightline_library(net
  SOURCES http_endpoint.cpp listener.cpp metrics.cpp peer.cpp server.cpp
  PUBLIC sightline::streaming
  PRIVATE sightline::framing sightline::sampling PkgConfig::prometheus-cpp-core spdlog::spdlog)

sightline_program(sightline-server SOURCES main.cpp LIBRARIES sightline::net sightline::program)
