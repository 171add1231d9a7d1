sightline_library(graphics
  SOURCES atlas_layout.cpp facing_order.cpp mesh_layout.cpp packed_mesh.cpp packed_texture.cpp
          range_allocator.cpp shelf_packer.cpp sun_view.cpp
  PUBLIC sightline::client)
