sightline_library(visibility
  SOURCES cross_section.cpp dual_ray.cpp engine.cpp erosion.cpp exact.cpp exposure.cpp funnel.cpp
          instant.cpp koltun.cpp line_space.cpp occluder_list.cpp octant.cpp planar.cpp
          ray_bitmap.cpp ray_space.cpp shaft.cpp skyline.cpp stabbing.cpp sweep.cpp weld.cpp
  PUBLIC sightline::scene
  PRIVATE Boost::headers hwy::hwy)
target_compile_options(sightline_visibility PRIVATE $<$<CONFIG:Release>:-O3 -fno-math-errno>)
# GCC 12 cannot see that Boost's small_vector copies only what it holds.
target_compile_options(sightline_visibility PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-overread>)
