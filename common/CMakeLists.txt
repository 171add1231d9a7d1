# The basics, geometry/, texture/ and codec/: all that a scene or a client is made of.
sightline_library(common
  SOURCES atomic_file.cpp error.cpp file_kind.cpp id_set.cpp
          codec/compression.cpp codec/dense_charts.cpp codec/dense_codec.cpp codec/dense_shape.cpp
          codec/dictionary.cpp codec/id_set_codec.cpp codec/instance_coder.cpp
          codec/instant_changes.cpp
          codec/mesh_codec.cpp codec/node_lists.cpp codec/paint_coder.cpp codec/piece_codec.cpp
          codec/point_coder.cpp codec/polygon_codec.cpp codec/range_coder.cpp codec/repeats.cpp
          codec/surface_coder.cpp codec/skin_coder.cpp codec/texture_codec.cpp codec/training.cpp
          codec/triangle_source.cpp codec/webp.cpp
          geometry/convex.cpp geometry/course.cpp geometry/dense_mesh.cpp geometry/gaze.cpp geometry/geometry.cpp
          geometry/graticule.cpp geometry/mesh.cpp geometry/piece.cpp geometry/terrain.cpp
          geometry/viewcell_grid.cpp geometry/wall_set.cpp
          net/address.cpp texture/image.cpp
  PUBLIC fmt::fmt glm::glm Threads::Threads
  PRIVATE Boost::headers meshoptimizer::meshoptimizer PkgConfig::libwebp PkgConfig::libzstd)

sightline_library(text
  SOURCES text/encoding.cpp text/xml.cpp
  PUBLIC sightline::common
  PRIVATE EXPAT::EXPAT ICU::i18n ICU::uc)
sightline_library(report SOURCES report/chart.cpp report/html.cpp PUBLIC sightline::common)

# Kept apart so that only their users compile Asio and CLI11.
sightline_library(framing
  SOURCES net/access.cpp net/frame_stream.cpp net/tls_stream.cpp net/web_socket.cpp
  PUBLIC sightline::common Boost::headers
  PRIVATE OpenSSL::SSL)
sightline_library(program
  SOURCES cli/program.cpp
  PUBLIC sightline::common CLI11::CLI11 spdlog::spdlog)
target_compile_definitions(sightline_program PRIVATE SIGHTLINE_VERSION="${PROJECT_VERSION}")
sightline_optimise_less(sightline_program)
