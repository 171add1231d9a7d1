sightline_library(sampling
  SOURCES background_sampler.cpp distributions.cpp filters.cpp sampler.cpp sampling_engine.cpp
          solution.cpp view_space.cpp
  PUBLIC sightline::verify sightline::model)
