sightline_library(web
  SOURCES origins.cpp web_endpoint.cpp web_socket.cpp
  PUBLIC sightline::framing
  PRIVATE OpenSSL::SSL spdlog::spdlog)
