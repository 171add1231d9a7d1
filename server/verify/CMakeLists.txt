# The judge of the engines, so it must never link sightline::visibility.
sightline_library(verify
  SOURCES ray_caster.cpp sightings.cpp
  PUBLIC sightline::common
  PRIVATE embree)
