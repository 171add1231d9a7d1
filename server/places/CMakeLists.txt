sightline_library(places
  SOURCES city_map.cpp description.cpp detour.cpp directory.cpp folding.cpp gazetteer.cpp
          georeference.cpp picking.cpp track.cpp viewpoint.cpp
  PUBLIC sightline::routing sightline::scene
  PRIVATE ICU::i18n ICU::uc PkgConfig::proj nlohmann_json::nlohmann_json)
