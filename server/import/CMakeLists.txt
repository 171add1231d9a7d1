sightline_library(import
  SOURCES build_city.cpp city_plan.cpp convex.cpp envelope.cpp object_builder.cpp region.cpp
          seating.cpp generate/hills.cpp mesh/terrain_mesh.cpp models/coarse_model.cpp
          generate/blocks.cpp generate/generator.cpp generate/presets.cpp generate/street_layout.cpp
          mesh/building_mesh.cpp mesh/facade.cpp mesh/ground_mesh.cpp mesh/mesh_builder.cpp
          mesh/roof_mesh.cpp mesh/surface_mesh.cpp mesh/tree_mesh.cpp
          models/inner_prisms.cpp models/settle_models.cpp models/shells.cpp models/split_model.cpp
  PUBLIC sightline::scene
  PRIVATE PkgConfig::geos meshoptimizer::meshoptimizer)

# Kept apart so that only what reads other people's files loads GDAL and Assimp.
sightline_library(readers
  SOURCES read/cityjson_reader.cpp read/colour.cpp read/footprint_fields.cpp read/footprint_file.cpp
          read/footprint_reader.cpp read/format.cpp read/length.cpp read/mesh_file.cpp
          read/mesh_reader.cpp read/osm_buildings.cpp read/osm_reader.cpp read/osm_tags.cpp
          read/osm_text.cpp read/projection.cpp read/read_city.cpp read/source.cpp
          read/terrain_reader.cpp read/text.cpp
  PUBLIC sightline::import
  PRIVATE BZip2::BZip2 EXPAT::EXPAT GDAL::GDAL PkgConfig::assimp ZLIB::ZLIB
          nlohmann_json::nlohmann_json)
target_include_directories(sightline_readers SYSTEM PRIVATE ${OSMIUM_INCLUDE_DIR})
# GCC 12 misreads libosmium's strings, which follow their structs in memory.
set_source_files_properties(read/osm_reader.cpp read/osm_text.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-overread>)
