sightline_library(visibility
  SOURCES cross_section.cpp dual_ray.cpp engine.cpp occluder_list.cpp ray_bitmap.cpp shaft.cpp
          weld.cpp
  PUBLIC sightline::scene
  PRIVATE hwy::hwy)
