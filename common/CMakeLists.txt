sightline_library(common
  SOURCES address.cpp atomic_file.cpp error.cpp geometry.cpp id_set.cpp id_set_codec.cpp mesh.cpp
          mesh_codec.cpp polygon_codec.cpp terrain.cpp viewcell_grid.cpp
  PUBLIC fmt::fmt glm::glm Threads::Threads
  PRIVATE Boost::headers meshoptimizer::meshoptimizer PkgConfig::libzstd)

sightline_library(report SOURCES chart.cpp html.cpp PUBLIC sightline::common)

# Kept apart so that only their users compile Asio and CLI11.
sightline_library(framing
  SOURCES access.cpp frame_stream.cpp
  PUBLIC sightline::common Boost::headers
  PRIVATE OpenSSL::SSL)
sightline_library(program SOURCES program.cpp PUBLIC sightline::common CLI11::CLI11 spdlog::spdlog)
target_compile_definitions(sightline_program PRIVATE SIGHTLINE_VERSION="${PROJECT_VERSION}")
