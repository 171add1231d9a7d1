sightline_library(web
  SOURCES origins.cpp request_reader.cpp web_endpoint.cpp
  PUBLIC sightline::framing
  PRIVATE OpenSSL::SSL spdlog::spdlog)
