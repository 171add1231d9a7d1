sightline_library(levels
  SOURCES block_group.cpp ceiling.cpp facade_pieces.cpp group_images.cpp grouping.cpp
          hidden_faces.cpp land_group.cpp lod_chain.cpp mass.cpp massing.cpp paint_map.cpp
          patch_edits.cpp roofscape.cpp rough_drape.cpp rough_ground.cpp upgrade.cpp
          vertex_clustering.cpp wall_crests.cpp welder.cpp
          baking/baker.cpp baking/mip_levels.cpp baking/packing.cpp baking/projected_charts.cpp
  PUBLIC sightline::search sightline::scene
  PRIVATE PkgConfig::stb)
