sightline_library(graphics
  SOURCES atlas_layout.cpp facing_order.cpp packed_mesh.cpp packed_texture.cpp range_allocator.cpp
          shelf_packer.cpp
  PUBLIC sightline::common)
