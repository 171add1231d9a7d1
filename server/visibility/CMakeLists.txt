# A folder for each paper and one for our own engine, and beside them what they share.
sightline_library(visibility
  SOURCES engine.cpp funnel.cpp octant.cpp second_look.cpp wall_list.cpp weld.cpp
          bittner2005/exact.cpp bittner2005/exposure.cpp bittner2005/line_space.cpp
          bittner2005/skyline.cpp bittner2005/stabbing.cpp
          dual_ray/dual_ray.cpp dual_ray/ray_bands.cpp dual_ray/ray_space.cpp
          koltun2001/cross_section.cpp koltun2001/koltun.cpp koltun2001/occluder_list.cpp
          koltun2001/planar.cpp koltun2001/ray_bitmap.cpp koltun2001/shaft.cpp
          wonka2001/horizon.cpp wonka2001/instant.cpp
  PUBLIC sightline::model $<INSTALL_INTERFACE:sightline::scene>  # A user needs to load one.
  PRIVATE Boost::headers hwy::hwy)
# Highway includes each of these once for every instruction set.
set_source_files_properties(
  dual_ray/ray_bands.cpp wall_list.cpp koltun2001/occluder_list.cpp
  koltun2001/ray_bitmap.cpp wonka2001/horizon.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_options(sightline_visibility PRIVATE $<$<CONFIG:Release>:-O3 -fno-math-errno>)
# Its own limits leave the smallest helpers of a sweep out of line, which costs a twentieth.
target_compile_options(sightline_visibility PRIVATE
  $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU>>:--param=inline-unit-growth=200
    --param=large-function-growth=500 --param=max-inline-insns-auto=1000
    --param=max-inline-insns-single=1000>)
# GCC 12 cannot see that Boost's small_vector copies only what it holds.
target_compile_options(sightline_visibility PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-overread>)
