sightline_library(routes
  SOURCES recording.cpp simplify.cpp track_file.cpp
  PUBLIC sightline::common
  PRIVATE sightline::text EXPAT::EXPAT nlohmann_json::nlohmann_json)
