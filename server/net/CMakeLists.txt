sightline_library(net
  SOURCES peer.cpp server.cpp
  PUBLIC sightline::streaming
  PRIVATE sightline::framing spdlog::spdlog)

sightline_program(sightline-server SOURCES main.cpp LIBRARIES sightline::net sightline::program)
