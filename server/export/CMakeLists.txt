sightline_library(export
  SOURCES atlas.cpp glb_parts.cpp glb_writer.cpp globe.cpp gltf.cpp instances.cpp meshopt_glb.cpp
          obj_writer.cpp object_lods.cpp property_table.cpp scan_tiles.cpp stored_levels.cpp tile_folder.cpp tile_glb.cpp
          tile_lattice.cpp tile_primitives.cpp tile_tree.cpp tileset.cpp
  PUBLIC sightline::levels
  PRIVATE sightline::import sightline::places
          PkgConfig::stb meshoptimizer::meshoptimizer nlohmann_json::nlohmann_json)
