sightline_library(search
  SOURCES address.cpp description.cpp folding.cpp gazetteer.cpp indexing.cpp name_index.cpp
          name_match.cpp query.cpp search.cpp vocabulary.cpp
  PUBLIC sightline::scene
  PRIVATE ICU::i18n ICU::uc nlohmann_json::nlohmann_json)
