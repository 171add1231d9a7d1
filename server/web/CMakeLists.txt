sightline_library(web
  SOURCES origins.cpp web_endpoint.cpp
  PUBLIC sightline::framing
  PRIVATE OpenSSL::SSL spdlog::spdlog)
