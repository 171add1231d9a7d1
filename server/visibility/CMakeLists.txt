sightline_library(visibility
  SOURCES cross_section.cpp dual_ray.cpp engine.cpp erosion.cpp instant.cpp koltun.cpp octant.cpp
          occluder_list.cpp ray_bitmap.cpp ray_space.cpp shaft.cpp sweep.cpp weld.cpp
  PUBLIC sightline::scene
  PRIVATE hwy::hwy)
target_compile_options(sightline_visibility PRIVATE $<$<CONFIG:Release>:-O3 -fno-math-errno>)
