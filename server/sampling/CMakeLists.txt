sightline_library(sampling
  SOURCES distributions.cpp filters.cpp sampler.cpp sampling_engine.cpp solution.cpp view_space.cpp
  PUBLIC sightline::verify sightline::scene)
