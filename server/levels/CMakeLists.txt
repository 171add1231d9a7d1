sightline_library(levels
  SOURCES block_group.cpp facade_pieces.cpp grouping.cpp hidden_faces.cpp land_group.cpp
          lod_chain.cpp massing.cpp paint_map.cpp patch_edits.cpp rough_drape.cpp rough_ground.cpp
          upgrade.cpp vertex_clustering.cpp wall_crests.cpp welder.cpp
  PUBLIC sightline::scene)
