sightline_library(streaming
  SOURCES client_memory.cpp culling.cpp object_store.cpp pvs_service.cpp send_window.cpp session.cpp
  PUBLIC sightline::proto sightline::visibility)
