sightline_library(routes
  SOURCES recording.cpp simplify.cpp track_file.cpp
  PUBLIC sightline::common
  PRIVATE sightline::text nlohmann_json::nlohmann_json)
