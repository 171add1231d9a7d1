sightline_library(places
  SOURCES city_map.cpp detour.cpp directory.cpp georeference.cpp picking.cpp street_labels.cpp
          track.cpp viewpoint.cpp
  PUBLIC sightline::routing sightline::search
  PRIVATE PkgConfig::proj)
