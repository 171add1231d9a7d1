sightline_library(streaming
  SOURCES greeting.cpp place_guide.cpp session.cpp snapshot.cpp tour_guide.cpp
          budget/evictor.cpp budget/ledger.cpp
          cache/piece_cache.cpp cache/piece_maker.cpp cache/piece_store.cpp cache/ready_piece.cpp
          cache/scene_dictionary.cpp
          compute/culling.cpp compute/pvs_service.cpp compute/scheduler.cpp
          plan/cell.cpp plan/cell_planner.cpp plan/cell_table.cpp plan/cut_chooser.cpp
          plan/focus.cpp plan/glimpse.cpp plan/instant_tier.cpp plan/sightings.cpp
          plan/texture_needs.cpp plan/view_plan.cpp
          send/base_queue.cpp send/detail_queue.cpp send/send_queue.cpp send/send_window.cpp
          send/solid_queue.cpp send/texture_queue.cpp
  PUBLIC sightline::levels sightline::places sightline::proto sightline::visibility Boost::headers)
