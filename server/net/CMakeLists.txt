sightline_library(net
  SOURCES city_shard.cpp credentials.cpp edit_queue.cpp fair_queue.cpp heap.cpp http_endpoint.cpp
          listener.cpp metrics.cpp peer.cpp roster.cpp served_city.cpp served_file.cpp
          server.cpp shard.cpp worker_pool.cpp
  PUBLIC sightline::edit sightline::framing sightline::web
  PRIVATE sightline::sampling PkgConfig::prometheus-cpp-core spdlog::spdlog)

sightline_program(sightline-server SOURCES main.cpp LIBRARIES sightline::net sightline::program sightline_page)
if(NOT SIGHTLINE_SANITIZE)
  target_link_libraries(sightline-server PRIVATE PkgConfig::jemalloc)
endif()
