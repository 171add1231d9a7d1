sightline_library(streaming
  SOURCES cell_planner.cpp client_memory.cpp courier.cpp culling.cpp instant_tier.cpp
          object_store.cpp pvs_service.cpp scheduler.cpp send_window.cpp session.cpp snapshot.cpp
          tour_guide.cpp
  PUBLIC sightline::proto sightline::visibility)
