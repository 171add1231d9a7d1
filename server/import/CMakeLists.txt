sightline_library(import
  SOURCES build_city.cpp city_plan.cpp envelope.cpp object_builder.cpp region.cpp
          seating.cpp
          generate/blocks.cpp generate/generator.cpp generate/hills.cpp generate/presets.cpp
          generate/street_layout.cpp generate/street_names.cpp
          mesh/bare_faces.cpp mesh/bridge_mesh.cpp mesh/building_mesh.cpp mesh/facade.cpp mesh/ground_mesh.cpp mesh/mesh_builder.cpp
          mesh/model_facades.cpp mesh/street_mesh.cpp mesh/style.cpp
          mesh/roof_mesh.cpp mesh/surface_mesh.cpp mesh/terrain_mesh.cpp mesh/tree_mesh.cpp
          models/bases.cpp models/coarse_model.cpp models/cores.cpp models/cracks.cpp
          models/footing.cpp models/headroom.cpp models/height_field.cpp models/inner_prisms.cpp
          models/mapped_faces.cpp
          models/model_envelope.cpp models/model_ground.cpp models/own_ground.cpp
          models/raw_model.cpp models/sealed_solids.cpp models/settle_models.cpp models/shells.cpp
          models/split_model.cpp models/standing.cpp models/upright_walls.cpp models/wall_chains.cpp
          scans/dense_node.cpp scans/make_patches.cpp scans/orientation.cpp scans/patch_tree.cpp
          scans/scan_cover.cpp scans/scan_ground.cpp scans/scan_object.cpp
          scans/scan_solids.cpp scans/scan_spool.cpp scans/seams.cpp scans/simplify_fragment.cpp
          textures/canvas.cpp textures/charts.cpp textures/dress.cpp textures/imagery.cpp
          textures/picture.cpp textures/plain_colours.cpp
          textures/side_texture.cpp textures/synthetic.cpp
  PUBLIC sightline::levels
  PRIVATE PkgConfig::geos PkgConfig::stb meshoptimizer::meshoptimizer)

# Kept apart so that only what reads other people's files loads GDAL and Draco.
sightline_library(readers
  SOURCES joining/doubles.cpp joining/heights.cpp
          map/bridges.cpp map/building_looks.cpp map/building_parts.cpp map/building_tags.cpp map/deck_heights.cpp
          map/deck_network.cpp map/ground_tags.cpp map/map_features.cpp map/names.cpp
          map/passages.cpp map/shores.cpp map/street_marks.cpp map/water_levels.cpp
          read/attribute_choice.cpp read/binary.cpp read/city_objects.cpp read/citygml_reader.cpp
          read/city_reader.cpp read/cityjson_reader.cpp
          read/colour.cpp read/colour_raster.cpp read/crs_names.cpp read/feature_tables.cpp read/file_names.cpp read/files.cpp
          read/folder_reader.cpp read/footprint_fields.cpp read/footprint_file.cpp
          read/footprint_reader.cpp read/foreign_format.cpp read/format.cpp
          read/gltf_1.cpp read/gltf_compression.cpp read/gltf_file.cpp read/gltf_material.cpp read/gltf_scene.cpp
          read/gml_attributes.cpp read/gml_feature.cpp read/gml_geometry.cpp read/gml_textures.cpp
          read/height_raster.cpp read/image_file.cpp read/imagery_reader.cpp
          read/implicit_tiling.cpp read/length.cpp read/mesh_guesses.cpp read/mesh_reader.cpp
          read/obj_materials.cpp read/obj_parser.cpp read/osm_reader.cpp read/osm_text.cpp
          read/pictures.cpp read/placement.cpp read/ply_parser.cpp read/projection.cpp
          read/raster_file.cpp read/read_city.cpp read/sidecar.cpp read/source.cpp read/terrain_reader.cpp
          read/text.cpp read/tile_batch.cpp read/tile_content.cpp read/tileset_reader.cpp read/unpacker.cpp
          read/xml_stream.cpp read/zstd_entry.cpp
  PUBLIC sightline::import sightline::text
  PRIVATE BZip2::BZip2 GDAL::GDAL ${DRACO_LIBRARY} ZLIB::ZLIB ICU::uc PkgConfig::libarchive PkgConfig::libzstd
          meshoptimizer::meshoptimizer nlohmann_json::nlohmann_json)
target_include_directories(sightline_readers SYSTEM PRIVATE ${OSMIUM_INCLUDE_DIR})
# GCC 12 misreads libosmium's strings, which follow their structs in memory.
target_compile_options(sightline_readers PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-overread>)
