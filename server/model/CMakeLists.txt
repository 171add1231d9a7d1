sightline_library(model
  SOURCES cut.cpp kd_tree.cpp landscape.cpp party_walls.cpp scene.cpp side.cpp stand_in.cpp
  PUBLIC sightline::common Boost::headers)
