sightline_library(import
  SOURCES build_city.cpp city_plan.cpp convex.cpp envelope.cpp region.cpp
          generate/blocks.cpp generate/generator.cpp generate/presets.cpp generate/street_layout.cpp
          mesh/building_mesh.cpp mesh/facade.cpp mesh/ground_mesh.cpp mesh/mesh_builder.cpp
          mesh/tree_mesh.cpp
  PUBLIC sightline::scene
  PRIVATE PkgConfig::geos)

# Kept apart so that only what reads other people's files loads GDAL.
sightline_library(readers
  SOURCES read/footprint_reader.cpp read/length.cpp read/osm_reader.cpp read/osm_tags.cpp
          read/projection.cpp read/read_city.cpp
  PUBLIC sightline::import
  PRIVATE GDAL::GDAL ZLIB::ZLIB BZip2::BZip2 EXPAT::EXPAT)
target_include_directories(sightline_readers SYSTEM PRIVATE ${OSMIUM_INCLUDE_DIR})
# GCC 12 misreads libosmium's strings, which follow their structs in memory.
set_source_files_properties(read/osm_reader.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-overread>)
