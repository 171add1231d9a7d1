sightline_library(routing
  SOURCES open_place.cpp street_graph.cpp tours.cpp
  PUBLIC sightline::model)
