sightline_library(streaming
  SOURCES cell.cpp cell_planner.cpp cell_table.cpp client_memory.cpp culling.cpp dialect.cpp
          greeting.cpp instant_tier.cpp piece_cache.cpp piece_maker.cpp piece_sender.cpp piece_store.cpp
          place_guide.cpp pvs_service.cpp refiner.cpp scene_dictionary.cpp scheduler.cpp
          send_window.cpp session.cpp snapshot.cpp solid_sender.cpp texture_sender.cpp
          tour_guide.cpp
  PUBLIC sightline::levels sightline::places sightline::proto sightline::visibility Boost::headers)
