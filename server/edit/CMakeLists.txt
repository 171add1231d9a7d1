sightline_library(edit
  SOURCES draft.cpp edit_client.cpp editor.cpp new_objects.cpp redis.cpp shared_log.cpp
  PUBLIC sightline::streaming
  PRIVATE sightline::framing PkgConfig::hiredis spdlog::spdlog)
